// The process and its threads on Linux.
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include "../os.h"
#include "files.h"

__thread uintptr_t thread_slot __attribute__((tls_model("initial-exec")));

// NOLINTNEXTLINE(bugprone-reserved-identifier)
extern void *__libc_stack_end __attribute__((weak));

const char *os_name(void) { return "linux"; }

const char *os_process_name(void) { return program_invocation_short_name ? program_invocation_short_name : ""; }

bool os_has_environment(void) { return environ != NULL; }

bool os_is_debugged(void) { return number_in_file("/proc/self/status", "TracerPid:", 0) != 0; }

uint64_t os_thread_id(void) { return (uint64_t)syscall(SYS_gettid); }

uintptr_t os_stack_top(bool is_main_thread) {
  return is_main_thread && &__libc_stack_end ? (uintptr_t)__libc_stack_end : 0;
}

void os_raise(int signal) {
  KEEP_ERRNO;
  syscall(SYS_tgkill, getpid(), os_thread_id(), signal);
}

void os_sleep_briefly(void) { syscall(SYS_nanosleep, &(struct timespec){.tv_nsec = 50000}, NULL); }
