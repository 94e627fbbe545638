// Views on Darwin: remappings of one memory object. From osfmk/vm/vm_map.c in XNU: vm_map_remap_extract shares the
// object and marks it true_share, and for such an entry with VM_INHERIT_COPY vm_map_fork gives the child a copy.
#include "../views.h"

#include "../os.h"
#include "../pages.h"

// These come second, since they define MIN and MAX unless that has been done.
#include <mach/mach.h>
#include <sys/ucontext.h>

bool os_make_shared_pages(struct shared_pages *pages, size_t length) {
  *pages = (struct shared_pages){.start = (uintptr_t)map_pages(length), .length = length};
  return pages->start != 0;
}

bool os_map_view(const struct shared_pages *pages, uintptr_t at) {
  vm_address_t address = at;
  vm_prot_t now = VM_PROT_NONE, most = VM_PROT_NONE;
  return vm_remap(mach_task_self(), &address, pages->length, 0, VM_FLAGS_FIXED | VM_FLAGS_OVERWRITE, mach_task_self(),
                  pages->start, false, &now, &most, VM_INHERIT_COPY) == KERN_SUCCESS &&
         address == at;
}

void os_seal_shared_pages(const struct shared_pages *pages) { (void)pages; }

void os_drop_shared_pages(const struct shared_pages *pages) { unmap_pages((void *)pages->start, pages->length); }

// No advice frees the pages of an object that is shared. They go with the last view.
void os_empty_shared_pages(const struct shared_pages *pages, size_t offset, size_t length) {
  (void)pages, (void)offset, (void)length;
}

bool os_fork_copies_views(void) { return true; }

bool os_is_view_missing(uintptr_t at) {
  (void)at;
  return false;
}

bool os_make_view_private(const struct shared_pages *pages, uintptr_t at) {
  (void)pages, (void)at;
  return false;
}

bool os_close_view_pages(uintptr_t start, size_t size) { return hide_pages(start, size); }

bool os_open_view_pages(uintptr_t start, size_t size) { return os_open_pages(start, size); }

void os_prepare_view_pages(uintptr_t start, size_t size) { (void)start, (void)size; }

void os_set_program_counter(void *context, uintptr_t pc) {
#if defined(__x86_64__)
  ((ucontext_t *)context)->uc_mcontext->__ss.__rip = pc;
#else
  ((ucontext_t *)context)->uc_mcontext->__ss.__pc = pc;
#endif
}

// What only Linux has.

bool os_has_guard_regions(bool in_view) {
  (void)in_view;
  return false;
}

void os_refuse_huge_pages(void *start, size_t size) { (void)start, (void)size; }

uintptr_t os_take_pages(uintptr_t start, size_t size) {
  (void)start, (void)size;
  return 0;
}

bool os_place_pages(uintptr_t pages, size_t size, uintptr_t at, size_t new_size) {
  (void)pages, (void)size, (void)at, (void)new_size;
  return false;
}

bool os_begin_page_survey(struct page_survey *survey) {
  (void)survey;
  return false;
}

bool os_is_page_inherited(struct page_survey *survey, uintptr_t address) {
  (void)survey, (void)address;
  return false;
}

void os_end_page_survey(struct page_survey *survey) { (void)survey; }

void os_unmap_unwritten_pages(struct page_survey *survey, uintptr_t start, size_t size) {
  (void)survey, (void)start, (void)size;
}

void os_run_alone(void (*work)(void)) { (void)work; }
