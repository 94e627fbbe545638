// Pages on Linux.
#include <fcntl.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "../os.h"
#include "../pages.h"
#include "files.h"

// From Linux 6.13. A guard region closes pages without splitting their mapping.
enum { GUARD_INSTALL = 102, GUARD_REMOVE = 103 };

void os_prefer_huge_pages(void *start, size_t size) {
  KEEP_ERRNO;
  madvise(start, size, MADV_HUGEPAGE);
}

void os_prepare_pages(uintptr_t start, size_t size) {
  enum { POPULATE_WRITE = 23 };
  KEEP_ERRNO;
  madvise((void *)start, size, POPULATE_WRITE);
}

void os_discard_pages(uintptr_t start, size_t size) {
  KEEP_ERRNO;
  madvise((void *)start, size, MADV_DONTNEED);
}

// The kernel reads the set before it rejects the operation, so the error tells whether it could.
bool os_is_readable(uintptr_t address) {
  KEEP_ERRNO;
  address &= ~(uintptr_t)7;
  return address && syscall(SYS_rt_sigprocmask, -1, address, NULL, 8) != 0 && errno != EFAULT;
}

static bool has_guard_regions(void) {
  static enum { UNTRIED, PRESENT, ABSENT } regions;
  if (regions == UNTRIED) {
    const char *method = getenv("LLDB_ZOMBIE_GUARD_METHOD");
    void *page = method && strcmp(method, "mprotect") == 0 ? NULL : map_pages(page_size());
    // An emulator may accept advice that it does not know, and do nothing.
    regions =
        page && madvise(page, page_size(), GUARD_INSTALL) == 0 && !os_is_readable((uintptr_t)page) ? PRESENT : ABSENT;
    if (page) unmap_pages(page, page_size());
  }
  return regions == PRESENT;
}

bool os_close_pages(uintptr_t start, size_t size) {
  KEEP_ERRNO;
  if (has_guard_regions()) return madvise((void *)start, size, GUARD_INSTALL) == 0;
  // Unlike mprotect, a new mapping gives the memory back too, and merges with closed neighbours.
  return mmap((void *)start, size, PROT_NONE, MAP_PRIVATE | MAP_ANON | MAP_FIXED, -1, 0) != MAP_FAILED;
}

bool os_open_pages(uintptr_t start, size_t size) {
  KEEP_ERRNO;
  if (has_guard_regions()) return madvise((void *)start, size, GUARD_REMOVE) == 0;
  return mprotect((void *)start, size, PROT_READ | PROT_WRITE) == 0;
}

// Each run takes two mappings, and the program keeps two thirds of them for itself.
size_t os_page_run_limit(void) {
  static size_t limit;
  KEEP_ERRNO;
  if (!limit) limit = has_guard_regions() ? SIZE_MAX : number_in_file("/proc/sys/vm/max_map_count", "", 65530) / 6 + 1;
  return limit;
}
