// Reads /proc/self/pagemap, which has a word for each page.
#include <fcntl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "../os.h"
#include "../pages.h"
#include "files.h"

bool os_begin_page_survey(struct page_survey *survey) {
  KEEP_ERRNO;
  survey->count = 0;
  survey->file = (int)syscall(SYS_openat, AT_FDCWD, "/proc/self/pagemap", O_RDONLY | O_CLOEXEC);
  return survey->file >= 0;
}

enum { PRESENT = 63, SWAPPED = 62, OF_A_FILE = 61, EXCLUSIVE = 56 };

// A page that cannot be looked up is taken for swapped out, of which nothing is concluded.
static uint64_t facts_of_page(struct page_survey *survey, uintptr_t address) {
  enum { WORD = sizeof *survey->pages };
  uintptr_t page = address / page_size();
  if (page - survey->first >= survey->count) {
    KEEP_ERRNO;
    survey->first = page & ~(COUNT_OF(survey->pages) - 1);
    long length = syscall(SYS_pread64, survey->file, survey->pages, sizeof survey->pages, survey->first * WORD);
    survey->count = length == sizeof survey->pages ? COUNT_OF(survey->pages) : 0;
    if (!survey->count) return (uint64_t)1 << SWAPPED;
  }
  return survey->pages[page - survey->first];
}

bool os_is_page_inherited(struct page_survey *survey, uintptr_t address) {
  uint64_t facts = facts_of_page(survey, address);
  return (facts >> PRESENT & 1) && !(facts >> EXCLUSIVE & 1);
}

static bool is_mapped_from_file(uint64_t facts) { return (facts >> PRESENT & 1) && (facts >> OF_A_FILE & 1); }

void os_unmap_unwritten_pages(struct page_survey *survey, uintptr_t start, size_t size) {
  for (uintptr_t first = start, end; first < start + size; first = end + page_size()) {
    for (end = first; end < start + size && is_mapped_from_file(facts_of_page(survey, end));) end += page_size();
    if (end > first) os_discard_pages(first, end - first);
  }
}

// The kernel's count has the threads that pthread_create did not make, such as io_uring's.
void os_run_alone(void (*work)(void)) {
  KEEP_ERRNO;
  uint64_t all = UINT64_MAX, before;
  if (syscall(SYS_rt_sigprocmask, SIG_SETMASK, &all, &before, sizeof all) != 0) return;
  if (number_in_file("/proc/self/status", "Threads:", 0) == 1) work();
  syscall(SYS_rt_sigprocmask, SIG_SETMASK, &before, NULL, sizeof before);
}

void os_end_page_survey(struct page_survey *survey) {
  KEEP_ERRNO;
  syscall(SYS_close, survey->file);
}
