// Pages on Darwin, and how many more this process may have.
#include "darwin.h"

// These come second, since they define MIN and MAX unless that has been done.
#include <dispatch/dispatch.h>
#include <dlfcn.h>
#include <mach/mach.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/sysctl.h>

#include "../hooks.h"
#include "../symbols.h"

// What is left before the system ends the app. Only devices have such a limit.
static size_t (*available_memory)(void);

void os_prefer_huge_pages(void *start, size_t size) { (void)start, (void)size; }

void os_prepare_pages(uintptr_t start, size_t size) { (void)start, (void)size; }

// Pages that are given back with madvise stay in the footprint, or need more advice before their next use.
static bool map_afresh(uintptr_t start, size_t size, int protection) {
  KEEP_ERRNO;
  return mmap((void *)start, size, protection, MAP_PRIVATE | MAP_ANON | MAP_FIXED, -1, 0) != MAP_FAILED;
}

void os_discard_pages(uintptr_t start, size_t size) { map_afresh(start, size, PROT_READ | PROT_WRITE); }

// Using a closed page gives SIGBUS here, not SIGSEGV.
bool os_close_pages(uintptr_t start, size_t size) { return map_afresh(start, size, PROT_NONE); }

bool os_open_pages(uintptr_t start, size_t size) {
  KEEP_ERRNO;
  return mprotect((void *)start, size, PROT_READ | PROT_WRITE) == 0;
}

// The kernel sets no limit, but each run takes some of its memory.
size_t os_page_run_limit(void) { return 32768; }

bool os_is_readable(uintptr_t address) {
  char byte;
  vm_size_t copied;
  return address && vm_read_overwrite(mach_task_self(), address, 1, (vm_address_t)&byte, &copied) == KERN_SUCCESS;
}

static size_t footprint(void) {
  task_vm_info_data_t info = {0};
  mach_msg_type_number_t count = TASK_VM_INFO_REV1_COUNT;
  return task_info(mach_task_self(), TASK_VM_INFO, (task_info_t)&info, &count) == KERN_SUCCESS ? info.phys_footprint
                                                                                               : 0;
}

struct memory_room os_memory_room(void) {
  KEEP_ERRNO;
  size_t used = footprint(), left = available_memory ? available_memory() : 0;
  if (left) return (struct memory_room){used + left, left};
  size_t machine = SIZE_MAX / 4, size = sizeof machine;
  sysctl((int[]){CTL_HW, HW_MEMSIZE}, 2, &machine, &size, NULL, 0);
  return (struct memory_room){machine, machine > used ? machine - used : 0};
}

static void on_memory_pressure(void *context) {
  (void)context;
  hooks.memory_is_short();
}

// A process that has used libdispatch cannot use it again after a fork, so only apps get the source.
// Other programs rely on our zone's pressure_relief.
void watch_memory_pressure(void) {
  if (!IS_MAC && !IS_SIMULATOR) available_memory = find_symbol(RTLD_DEFAULT, "os_proc_available_memory");
  if (IS_MAC && !find_symbol(RTLD_DEFAULT, "NSApplicationMain")) return;
  dispatch_source_t source = dispatch_source_create(DISPATCH_SOURCE_TYPE_MEMORYPRESSURE, 0,
                                                    DISPATCH_MEMORYPRESSURE_WARN | DISPATCH_MEMORYPRESSURE_CRITICAL,
                                                    dispatch_get_global_queue(DISPATCH_QUEUE_PRIORITY_HIGH, 0));
  if (!source) return;
  dispatch_source_set_event_handler_f(source, on_memory_pressure);
  dispatch_resume(source);
}

bool is_allocating;

void *os_allocate_early(size_t size, size_t alignment, bool zeroed) {
  if (alignment <= 16) return zeroed ? REAL(calloc)(1, size) : REAL(malloc)(size);
  void *block = NULL;
  if (REAL(posix_memalign)(&block, alignment, size) != 0) errno = ENOMEM;
  return block;
}
