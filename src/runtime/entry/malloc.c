// The allocator entry points that all systems have. C++'s new and delete call these, and are left
// in place so that a program's own replacements and its new-handler work as they do alone.
#include <stdlib.h>

#include "../os/os.h"
#include "../os/pages.h"
#include "allocator.h"

INTERPOSE(void *, malloc, size_t size) { return allocate(size, LEAST_ALIGNMENT, false, CALLER); }

INTERPOSE(void, free, void *pointer) { deallocate(pointer, CALLER); }

INTERPOSE(void *, calloc, size_t count, size_t size) {
  size_t total;
  return allocate(__builtin_mul_overflow(count, size, &total) ? SIZE_MAX : total, LEAST_ALIGNMENT, true, CALLER);
}

INTERPOSE(void *, realloc, void *pointer, size_t size) {
  if (!pointer || size || !REALLOC_TO_ZERO_FREES) return reallocate(pointer, size, CALLER);
  deallocate(pointer, CALLER);
  return NULL;
}

INTERPOSE(void *, valloc, size_t size) { return allocate(size, page_size(), false, CALLER); }

static bool is_power_of_two(size_t value) { return value && (value & (value - 1)) == 0; }

INTERPOSE(void *, aligned_alloc, size_t alignment, size_t size) {
  if (is_power_of_two(alignment)) return allocate(size, alignment, false, CALLER);
  errno = EINVAL;
  return NULL;
}

INTERPOSE(int, posix_memalign, void **result, size_t alignment, size_t size) {
  KEEP_ERRNO;
  if (!is_power_of_two(alignment) || alignment < sizeof(void *)) return EINVAL;
  void *pointer = allocate(size, alignment, false, CALLER);
  if (!pointer) return ENOMEM;
  *result = pointer;
  return 0;
}
