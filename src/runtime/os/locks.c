#include "locks.h"

#include <sched.h>

#include "machine.h"
#include "thread_slot.h"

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
  if (own_thread_head()) own_thread_head()->locks_held++;
  for (unsigned tries = 0; LOAD(*held) || __atomic_test_and_set(held, __ATOMIC_ACQUIRE); tries++) back_off(tries);
}

void unlock(unsigned which) {
  __atomic_clear(&locks[which].held, __ATOMIC_RELEASE);
  if (own_thread_head()) own_thread_head()->locks_held--;
}

void lock_all(void) {
  for (unsigned which = 0; which < LOCK_COUNT; which++) lock(which);
}

void unlock_all(void) {
  for (unsigned which = 0; which < LOCK_COUNT; which++) unlock(which);
}
