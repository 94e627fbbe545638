// Views on Linux: mappings of a memory file.
#include "../views.h"

#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "../os.h"
#include "../pages.h"
#include "memory.h"

// The file is closed early, since a program may close or count its descriptors. A private mapping is kept in its place,
// after the open view, and each private view is a duplicate of that.
static uintptr_t private_original(const struct shared_pages *pages) { return pages->start + pages->length; }

// A core dump would have every page once for each view.
static bool map_file(const struct shared_pages *pages, uintptr_t at, int sharing) {
  int flags = sharing | MAP_FIXED | MAP_NORESERVE;
  if (mmap((void *)at, pages->length, PROT_READ | PROT_WRITE, flags, pages->file, 0) == MAP_FAILED) return false;
  madvise((void *)at, pages->length, MADV_DONTDUMP);
  return true;
}

static int new_memory_file(size_t length) {
  enum { CLOSE_ON_EXEC = 1 };
  // Going over the limit would end the program with SIGXFSZ.
  struct rlimit limit;
  if (getrlimit(RLIMIT_FSIZE, &limit) != 0 || limit.rlim_cur < length) return -1;
  int file = (int)syscall(SYS_memfd_create, "lldb-zombie", CLOSE_ON_EXEC);
  if (file < 0 || ftruncate(file, (off_t)length) == 0) return file;
  syscall(SYS_close, file);
  return -1;
}

bool os_make_shared_pages(struct shared_pages *pages, size_t length) {
  KEEP_ERRNO;
  *pages = (struct shared_pages){(uintptr_t)reserve_pages(2 * length, page_size()), length, new_memory_file(length)};
  if (pages->start && pages->file >= 0 && map_file(pages, pages->start, MAP_SHARED) &&
      map_file(pages, private_original(pages), MAP_PRIVATE))
    return true;
  if (pages->file >= 0) os_seal_shared_pages(pages);
  if (pages->start) os_drop_shared_pages(pages);
  return false;
}

bool os_map_view(const struct shared_pages *pages, uintptr_t at) {
  KEEP_ERRNO;
  return map_file(pages, at, MAP_SHARED) && madvise((void *)at, pages->length, MADV_DONTFORK) == 0;
}

void os_seal_shared_pages(const struct shared_pages *pages) {
  KEEP_ERRNO;
  syscall(SYS_close, pages->file);
}

void os_drop_shared_pages(const struct shared_pages *pages) { unmap_pages((void *)pages->start, 2 * pages->length); }

void os_empty_shared_pages(const struct shared_pages *pages, size_t offset, size_t length) {
  KEEP_ERRNO;
  madvise((void *)(pages->start + offset), length, MADV_REMOVE);
}

bool os_fork_copies_views(void) { return false; }

bool os_is_view_missing(uintptr_t at) {
  KEEP_ERRNO;
  unsigned char is_resident;
  return mincore((void *)at, page_size(), &is_resident) != 0 && errno == ENOMEM;
}

// From Linux 5.13. It takes two steps, since a duplicate that fails may already have unmapped what it was to replace.
bool os_make_view_private(const struct shared_pages *pages, uintptr_t at) {
  KEEP_ERRNO;
  uintptr_t view = os_take_pages(private_original(pages), pages->length);
  if (!view) return false;
  if (mremap((void *)view, pages->length, pages->length, MREMAP_MAYMOVE | MREMAP_FIXED, at) != MAP_FAILED) return true;
  unmap_pages((void *)view, pages->length);
  return false;
}

bool os_close_view_pages(uintptr_t start, size_t size) {
  KEEP_ERRNO;
  if (os_has_guard_regions(true)) return madvise((void *)start, size, GUARD_INSTALL) == 0;
  return hide_pages(start, size);
}

bool os_open_view_pages(uintptr_t start, size_t size) {
  KEEP_ERRNO;
  if (os_has_guard_regions(true)) return madvise((void *)start, size, GUARD_REMOVE) == 0;
  return open_reserved_pages(start, size);
}

// A fault on a read maps the pages around it, and maps them for writing too. One on a write maps only its own.
void os_prepare_view_pages(uintptr_t start, size_t size) {
  enum { FAULT_AROUND = 64 * 1024 };
  for (uintptr_t at = start; at < start + size; at = round_up(at + 1, FAULT_AROUND)) (void)*(volatile const char *)at;
}
