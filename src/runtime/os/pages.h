// Memory straight from the system, for the heap and for the runtime's own tables.
#pragma once

#include "base.h"

size_t page_size(void);

// Zeroed pages, or NULL.
void *map_pages(size_t size);
void *map_aligned_pages(size_t size, size_t alignment);
// A child of fork shares these.
void *map_pages_for_forks(size_t size);
void unmap_pages(void *start, size_t size);

// Addresses with no memory behind them, which fault on any use until they are opened.
void *reserve_pages(size_t size, size_t alignment);
bool reserve_pages_at(uintptr_t start, size_t size);
bool open_reserved_pages(uintptr_t start, size_t size);
// Closes pages and keeps their contents, until they are opened in the same way.
bool hide_pages(uintptr_t start, size_t size);
// What `ulimit -v` or `ulimit -d` allows, or SIZE_MAX.
size_t address_space_limit(void);

// Zeroed memory that is never given back, or NULL.
void *keep_forever(size_t size);
const char *keep_text(const char *text);

// A table that grows a huge page at a time and is addressed by small numbers, with no lock. 0 is no entry.
enum { ARENA_CHUNK_BITS = 21, ARENA_CHUNK = 1 << ARENA_CHUNK_BITS, ARENA_CHUNKS = 4096 };
struct arena {
  size_t used;
  char *chunks[ARENA_CHUNKS];
};

// The offset of `size` new, zeroed bytes, or 0 past `limit`. Sizes are multiples of the arena's own unit.
size_t arena_take(struct arena *, size_t size, size_t limit);

FAST void *arena_at(const struct arena *arena, size_t offset) {
  return arena->chunks[offset >> ARENA_CHUNK_BITS] + (offset & (ARENA_CHUNK - 1));
}
