#include <pthread.h>
#include <stdlib.h>

#include "../../os/options.h"
#include "../../os/os.h"

// From glibc 2.41, abort runs no handler in a thread that has blocked its signal, as libdispatch's threads have.
INTERPOSE(void, abort, void) {
  sigset_t only;
  sigemptyset(&only);
  sigaddset(&only, SIGABRT);
  if (watching) REAL(pthread_sigmask)(SIG_UNBLOCK, &only, NULL);
  REAL(abort)();
  __builtin_unreachable();
}
