// The entry points that only Linux's C libraries have.
#include <malloc.h>
#include <stdlib.h>

#include "../../os/pages.h"
#include "../allocator.h"
#include "../signals.h"
#include "../system.h"

INTERPOSE(void *, memalign, size_t alignment, size_t size) {
  size_t power_of_two = LEAST_ALIGNMENT;
  while (power_of_two < alignment && power_of_two <= SIZE_MAX / 2) power_of_two *= 2;
  return allocate(size, power_of_two, false, CALLER);
}

INTERPOSE(void *, pvalloc, size_t size) {
  return allocate(size < SIZE_MAX / 2 ? round_up(MAX(size, 1), page_size()) : size, page_size(), false, CALLER);
}

INTERPOSE(size_t, malloc_usable_size, void *pointer) {
  return !pointer || is_in_heap((uintptr_t)pointer) ? allocated_size(pointer) : os_foreign_size(pointer);
}

// C23's.
INTERPOSE(void, free_sized, void *pointer, size_t size) {
  (void)size;
  deallocate(pointer, CALLER);
}

INTERPOSE(void, free_aligned_sized, void *pointer, size_t alignment, size_t size) {
  (void)alignment, (void)size;
  deallocate(pointer, CALLER);
}

#ifdef __GLIBC__
// signal() becomes this one in a program built for strict ISO C.
// NOLINTNEXTLINE(bugprone-reserved-identifier)
INTERPOSE(signal_handler, __sysv_signal, int number, signal_handler handler) {
  return set_handler(number, handler, (int)(SA_RESETHAND | SA_NODEFER), REAL(__sysv_signal));
}
#endif
