#include "pages.h"

#include <sys/mman.h>
#include <unistd.h>

#include "locks.h"
#include "os.h"

size_t page_size(void) {
  static size_t size;
  if (!size) size = (size_t)getpagesize();
  return size;
}

void *map_pages(size_t size) {
  KEEP_ERRNO;
  void *start = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANON, -1, 0);
  return start == MAP_FAILED ? NULL : start;
}

void unmap_pages(void *start, size_t size) {
  KEEP_ERRNO;
  if (size) munmap(start, size);
}

void *map_aligned_pages(size_t size, size_t alignment) {
  // New mappings mostly adjoin the last one, so the exact size is often aligned already.
  char *start = map_pages(size);
  if (((uintptr_t)start & (alignment - 1)) == 0) return start;
  unmap_pages(start, size);

  start = map_pages(size + alignment);
  if (!start) return NULL;
  size_t before = round_up((uintptr_t)start, alignment) - (uintptr_t)start;
  unmap_pages(start, before);
  unmap_pages(start + before + size, alignment - before);
  return start + before;
}

void *keep_forever(size_t size) {
  static char *next;
  static size_t left;
  size = round_up(size, 16);
  lock(LOCK_FOREVER);
  if (size > left) {
    size_t more = round_up(size, 256 * KB);
    next = map_pages(more);
    left = next ? more : 0;
  }
  char *memory = next;
  if (memory) {
    next += size;
    left -= size;
  }
  unlock(LOCK_FOREVER);
  return memory;
}

const char *keep_text(const char *text) {
  size_t size = text ? strlen(text) + 1 : 0;
  char *copy = size ? keep_forever(size) : NULL;
  return copy ? memcpy(copy, text, size) : "";
}

size_t arena_take(struct arena *arena, size_t size, size_t limit) {
  limit = MIN(limit, (size_t)ARENA_CHUNKS * ARENA_CHUNK);
  while (LOAD(arena->used) < limit) {
    size_t end = ADD(arena->used, size), offset = end - size;
    size_t index = offset >> ARENA_CHUNK_BITS;
    if (end > limit) break;
    if (offset == 0 || index != (end - 1) >> ARENA_CHUNK_BITS) continue;
    if (!LOAD(arena->chunks[index])) {
      char *chunk = map_aligned_pages(ARENA_CHUNK, ARENA_CHUNK), *none = NULL;
      if (!chunk) break;
      if (index > 0) os_prefer_huge_pages(chunk, ARENA_CHUNK);
      if (!SWAP_IF(arena->chunks[index], none, chunk)) unmap_pages(chunk, ARENA_CHUNK);
    }
    return offset;
  }
  return 0;
}
