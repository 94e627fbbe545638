#include "locks.h"

#include <sched.h>

#include "machine.h"
#include "../heap/thread.h"

static struct {
  _Alignas(64) bool held;
} locks[LOCK_COUNT];

void back_off(unsigned tries) {
  if (tries < 200) {
    spin_pause();
    return;
  }
  KEEP_ERRNO;
  // Yielding alone would never let a holder of lower priority run.
  if (tries < 300)
    sched_yield();
  else
    os_sleep_briefly();
}

void lock(unsigned which) {
  bool *held = &locks[which].held;
  if (own_thread()) own_thread()->locks_held++;
  for (unsigned tries = 0; LOAD(*held) || __atomic_test_and_set(held, __ATOMIC_ACQUIRE); tries++) back_off(tries);
}

void unlock(unsigned which) {
  __atomic_clear(&locks[which].held, __ATOMIC_RELEASE);
  if (own_thread()) own_thread()->locks_held--;
}

// Other libraries' fork handlers may allocate in between, and must find the thread busy.
void lock_all(void) {
  struct thread *thread = enter_runtime();
  if (thread && thread->borrowed) leave_runtime(thread);
  for (unsigned which = 0; which < LOCK_COUNT; which++) lock(which);
}

void unlock_all(void) {
  for (unsigned which = 0; which < LOCK_COUNT; which++) unlock(which);
  if (own_thread()) own_thread()->busy = false;
}
