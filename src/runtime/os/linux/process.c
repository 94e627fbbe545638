// The process and its threads on Linux.
#include <pthread.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include "../options.h"
#include "files.h"
#include "../../objects/linux/gnu/gnu_objc.h"
#include "../../entry/linux/other_allocators.h"

__thread uintptr_t thread_slot __attribute__((tls_model("initial-exec")));

// NOLINTNEXTLINE(bugprone-reserved-identifier)
extern void *__libc_stack_end __attribute__((weak));

const char *os_name(void) { return "linux"; }

const char *os_process_name(void) { return program_invocation_short_name ? program_invocation_short_name : ""; }

bool os_has_environment(void) { return environ != NULL; }

bool os_was_preloaded(void) {
  static enum { UNREAD, PRELOADED, LINKED } how;
  if (how == UNREAD) {
    const char *preloads = getenv("LD_PRELOAD");
    how = preloads && (strstr(preloads, "lldb-zombie") || getenv("LLDB_ZOMBIE_OPTIONS")) ? PRELOADED : LINKED;
  }
  return how == PRELOADED;
}

bool os_is_debugged(void) { return number_in_file("/proc/self/status", "TracerPid:", 0) != 0; }

uint64_t os_thread_id(void) { return (uint64_t)syscall(SYS_gettid); }

uintptr_t os_stack_top(bool is_main_thread) {
  return is_main_thread && &__libc_stack_end ? (uintptr_t)__libc_stack_end : 0;
}

void os_on_fork(void (*prepare)(void), void (*parent)(void), void (*child)(void)) {
  pthread_atfork(prepare, parent, child);
}

void os_raise(int signal) {
  KEEP_ERRNO;
  syscall(SYS_tgkill, getpid(), os_thread_id(), signal);
}

void os_sleep_briefly(void) { syscall(SYS_nanosleep, &(struct timespec){.tv_nsec = 50000}, NULL); }

void os_start(void) {
  static bool has_checked;
  if (!has_checked) check_for_other_allocator();
  has_checked = true;
  if (watching) start_gnu_objc();
}
