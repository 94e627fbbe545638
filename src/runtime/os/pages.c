#include "pages.h"

#include <sys/mman.h>
#include <sys/resource.h>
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

void *map_pages_for_forks(size_t size) {
  KEEP_ERRNO;
  void *start = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANON, -1, 0);
  return start == MAP_FAILED ? NULL : start;
}

void unmap_pages(void *start, size_t size) {
  KEEP_ERRNO;
  if (size) munmap(start, size);
}

// Unmaps the rest of a mapping of `size + alignment` bytes.
static void *aligned_part(char *start, size_t size, size_t alignment) {
  size_t before = round_up((uintptr_t)start, alignment) - (uintptr_t)start;
  unmap_pages(start, before);
  unmap_pages(start + before + size, alignment - before);
  return start + before;
}

void *map_aligned_pages(size_t size, size_t alignment) {
  // New mappings mostly adjoin the last one, so the exact size is often aligned already.
  char *start = map_pages(size);
  if (((uintptr_t)start & (alignment - 1)) == 0) return start;
  unmap_pages(start, size);

  start = map_pages(size + alignment);
  return start ? aligned_part(start, size, alignment) : NULL;
}

void *reserve_pages(size_t size, size_t alignment) {
  KEEP_ERRNO;
  char *start = mmap(NULL, size + alignment, PROT_NONE, MAP_PRIVATE | MAP_ANON | MAP_NORESERVE, -1, 0);
  return start == MAP_FAILED ? NULL : aligned_part(start, size, alignment);
}

bool reserve_pages_at(uintptr_t start, size_t size) {
  KEEP_ERRNO;
  return mmap((void *)start, size, PROT_NONE, MAP_PRIVATE | MAP_ANON | MAP_FIXED, -1, 0) != MAP_FAILED;
}

bool open_reserved_pages(uintptr_t start, size_t size) {
  KEEP_ERRNO;
  return mprotect((void *)start, size, PROT_READ | PROT_WRITE) == 0;
}

bool hide_pages(uintptr_t start, size_t size) {
  KEEP_ERRNO;
  return mprotect((void *)start, size, PROT_NONE) == 0;
}

static size_t limit_on(int resource) {
  struct rlimit limit;
  return getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY ? limit.rlim_cur : SIZE_MAX;
}

size_t address_space_limit(void) {
  size_t all = limit_on(RLIMIT_AS), data = limit_on(RLIMIT_DATA);
  return MIN(all, data);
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
