#include "dying.h"

#include "../records/types.h"

// Sleeps are counted, not seconds, so that a stop in the debugger does not use the time up.
enum { MOST_SLEEPS = 2048, FEWEST_SLEEPS = 16 };

// A healthy destructor may lend its object to another thread and wait for that. So a class is waited for in vain only
// once, and each such wait halves the next.
bool wait_for_death(const struct block *block) {
  static unsigned patience = MOST_SLEEPS;
  static bool was_waited_for_in_vain[MOST_TYPES];
  KEEP_ERRNO;
  uint32_t tag = block->tag;
  uint16_t type = block->type;
  for (unsigned sleeps = 0; LOAD(block->state) == BLOCK_LIVE && LOAD(block->tag) == tag; sleeps++) {
    if (LOAD(was_waited_for_in_vain[type])) return false;
    if (sleeps >= LOAD(patience)) {
      STORE(was_waited_for_in_vain[type], true);
      STORE(patience, MAX(sleeps / 2, FEWEST_SLEEPS));
      return false;
    }
    os_sleep_briefly();
  }
  return true;
}

SLOW bool record_after_waiting(struct block *block, enum event_kind kind, uintptr_t caller) {
  if (wait_for_death(block)) return false;
  struct thread *thread = enter_runtime();
  if (!thread) return true;
  record_event(thread, block, kind, caller);
  leave_runtime(thread);
  return true;
}
