// Pages on Linux.
#include "memory.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "../os.h"
#include "../pages.h"
#include "files.h"

void os_prefer_huge_pages(void *start, size_t size) {
  KEEP_ERRNO;
  madvise(start, size, MADV_HUGEPAGE);
}

void os_refuse_huge_pages(void *start, size_t size) {
  KEEP_ERRNO;
  madvise(start, size, MADV_NOHUGEPAGE);
}

void os_prepare_pages(uintptr_t start, size_t size) {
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

bool is_allowed(enum kernel_feature feature) {
  static int newest = -1;
  if (newest < 0) {
    const char *method = getenv("LLDB_ZOMBIE_GUARD_METHOD") ?: "";
    newest = strcmp(method, "oldest") == 0 ? 0 : strcmp(method, "mprotect") == 0 ? MOVING_PAGES : GUARD_REGIONS;
  }
  return (int)feature <= newest;
}

// An emulator may accept advice that it does not know, and do nothing.
static bool try_guard_region(int sharing) {
  KEEP_ERRNO;
  void *page = mmap(NULL, page_size(), PROT_READ | PROT_WRITE, sharing | MAP_ANON, -1, 0);
  if (page == MAP_FAILED) return false;
  bool works = madvise(page, page_size(), GUARD_INSTALL) == 0 && !os_is_readable((uintptr_t)page);
  unmap_pages(page, page_size());
  return works;
}

bool os_has_guard_regions(bool in_view) {
  static enum { UNTRIED, PRESENT, ABSENT } regions[2];
  if (UNLIKELY(regions[in_view] == UNTRIED)) {
    bool works = is_allowed(GUARD_REGIONS) && try_guard_region(in_view ? MAP_SHARED : MAP_PRIVATE);
    regions[in_view] = works ? PRESENT : ABSENT;
  }
  return regions[in_view] == PRESENT;
}

bool os_close_pages(uintptr_t start, size_t size) {
  KEEP_ERRNO;
  if (os_has_guard_regions(false)) return madvise((void *)start, size, GUARD_INSTALL) == 0;
  // Unlike mprotect, a new mapping gives the memory back too, and merges with closed neighbours.
  return reserve_pages_at(start, size);
}

bool os_open_pages(uintptr_t start, size_t size) {
  KEEP_ERRNO;
  if (os_has_guard_regions(false)) return madvise((void *)start, size, GUARD_REMOVE) == 0;
  return open_reserved_pages(start, size);
}

// Each run takes two mappings, and the program keeps two thirds of them for itself.
size_t os_page_run_limit(void) {
  static size_t limit;
  KEEP_ERRNO;
  if (!limit) limit = number_in_file("/proc/sys/vm/max_map_count", "", 65530) / 6 + 1;
  return limit;
}

// From Linux 5.7. It fails for a range that the program has split, as with mprotect.
uintptr_t os_take_pages(uintptr_t start, size_t size) {
  KEEP_ERRNO;
  if (!is_allowed(MOVING_PAGES)) return 0;
  void *moved = mremap((void *)start, size, size, MREMAP_MAYMOVE | KEEP_SOURCE, NULL);
  return moved == MAP_FAILED ? 0 : (uintptr_t)moved;
}

bool os_place_pages(uintptr_t pages, size_t size, uintptr_t at, size_t new_size) {
  KEEP_ERRNO;
  if (mremap((void *)pages, size, new_size, MREMAP_MAYMOVE | MREMAP_FIXED, at) != MAP_FAILED) return true;
  // A failure may come after what was there has been unmapped.
  (void)!mmap((void *)at, new_size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANON | MAP_FIXED, -1, 0);
  return false;
}
