#include "fault.h"

#include <pthread.h>

const char *signal_name(int signal) {
  static const char *const names[] = {[SIGSEGV] = "SIGSEGV", [SIGBUS] = "SIGBUS",   [SIGILL] = "SIGILL",
                                      [SIGFPE] = "SIGFPE",   [SIGABRT] = "SIGABRT", [SIGTRAP] = "SIGTRAP"};
  return names[signal];
}

void allow_fault_signals(void) {
  sigset_t faults;
  sigemptyset(&faults);
  sigaddset(&faults, SIGSEGV);
  sigaddset(&faults, SIGBUS);
  REAL(pthread_sigmask)(SIG_UNBLOCK, &faults, NULL);
}
