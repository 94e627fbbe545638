#include "stops.h"

#include <pthread.h>

#include "../os/locks.h"
#include "../os/os.h"
#include "../os/session.h"

static uint64_t thread_with_turn;

// The wait has an end, since the user may have moved a stopped thread away from its fault.
void take_turn_to_stop(void) {
  enum { LONGEST_WAIT = 50000 };
  uint64_t self = is_debuggee ? os_thread_id() : 0, none = 0;
  for (unsigned tries = 0; self && !SWAP_IF(thread_with_turn, none, self); tries++, none = 0) {
    if (none == self || (tries > LONGEST_WAIT && SWAP_IF(thread_with_turn, none, self))) return;
    back_off(tries);
  }
}

void end_turn_to_stop(void) { STORE(thread_with_turn, 0); }

uint32_t announce_stop(void) {
  if (!is_debuggee || !os_is_debugged()) return 0;
  session->stopped_thread = os_thread_id();
  return ADD(session->stops, 1);
}

void stop_here(void) {
  sigset_t trap, before;
  sigemptyset(&trap);
  sigaddset(&trap, SIGTRAP);
  REAL(pthread_sigmask)(SIG_UNBLOCK, &trap, &before);
  os_raise(SIGTRAP);
  REAL(pthread_sigmask)(SIG_SETMASK, &before, NULL);
  end_turn_to_stop();
}

bool may_go_on(uint32_t stop) { return session->keep_going || (stop && session->go_on_after_stop >= stop); }

__attribute__((noinline)) EXPORT void lldb_zombie_debugger_report(const char *lines, size_t length) {
  __asm__ volatile("" : : "r"(lines), "r"(length) : "memory");
}
