// Reads /proc/self/pagemap, which has a word for each page.
#include <fcntl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "../os.h"
#include "../pages.h"

bool os_begin_page_survey(struct page_survey *survey) {
  KEEP_ERRNO;
  survey->count = 0;
  survey->file = (int)syscall(SYS_openat, AT_FDCWD, "/proc/self/pagemap", O_RDONLY | O_CLOEXEC);
  return survey->file >= 0;
}

bool os_is_page_inherited(struct page_survey *survey, uintptr_t address) {
  enum { PRESENT = 63, EXCLUSIVE = 56, WORD = sizeof *survey->pages };
  uintptr_t page = address / page_size();
  if (page - survey->first >= survey->count) {
    KEEP_ERRNO;
    survey->first = page & ~(COUNT_OF(survey->pages) - 1);
    long length = syscall(SYS_pread64, survey->file, survey->pages, sizeof survey->pages, survey->first * WORD);
    survey->count = length == sizeof survey->pages ? COUNT_OF(survey->pages) : 0;
    if (!survey->count) return false;
  }
  uint64_t facts = survey->pages[page - survey->first];
  return (facts >> PRESENT & 1) && !(facts >> EXCLUSIVE & 1);
}

void os_end_page_survey(struct page_survey *survey) {
  KEEP_ERRNO;
  syscall(SYS_close, survey->file);
}
