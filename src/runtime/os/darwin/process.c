// The process and its threads on Darwin.
#include "darwin.h"

// These come second, since they define MIN and MAX unless that has been done.
#include <dlfcn.h>
#include <mach/mach.h>
#include <stdlib.h>
#include <sys/sysctl.h>
#include <unistd.h>

#include "../symbols.h"

pthread_key_t thread_slot_key;
static int (*allow_signals_to_worker)(int);

// A thread's keys are cleared as it ends, while other keys' destructors may still allocate.
static void keep_thread_slot(void *value) { pthread_setspecific(thread_slot_key, value); }

// The first call is the constructor's.
void os_set_thread_slot(uintptr_t value) {
  if (thread_slot_key || pthread_key_create(&thread_slot_key, keep_thread_slot) == 0) keep_thread_slot((void *)value);
}

const char *os_name(void) { return IS_MAC ? "macos" : IS_SIMULATOR ? "simulator" : "ios"; }

const char *os_process_name(void) { return getprogname() ? getprogname() : ""; }

// The runtime is not entered before its constructor.
bool os_has_environment(void) { return true; }

bool os_is_debugged(void) {
  KEEP_ERRNO;
  struct kinfo_proc about = {0};
  size_t size = sizeof about;
  sysctl((int[]){CTL_KERN, KERN_PROC, KERN_PROC_PID, getpid()}, 4, &about, &size, NULL, 0);
  return about.kp_proc.p_flag & P_TRACED;
}

uint64_t os_thread_id(void) {
  uint64_t id = 0;
  pthread_threadid_np(NULL, &id);
  return id;
}

uintptr_t os_stack_top(bool is_main_thread) {
  (void)is_main_thread;
  return (uintptr_t)pthread_get_stackaddr_np(pthread_self());
}

// A dispatch queue's thread refuses signals until it has allowed them, as abort makes it do.
void os_raise(int signal) {
  KEEP_ERRNO;
  if (pthread_kill(pthread_self(), signal) != ENOTSUP) return;
  if (!allow_signals_to_worker || allow_signals_to_worker(true) != 0 || pthread_kill(pthread_self(), signal) != 0)
    kill(getpid(), signal);
}

void os_sleep_briefly(void) { thread_switch(MACH_PORT_NULL, SWITCH_OPTION_WAIT, 1); }

void start_darwin(void) {
  allow_signals_to_worker = find_symbol(RTLD_DEFAULT, "__pthread_workqueue_setkill");
  list_modules();
}
