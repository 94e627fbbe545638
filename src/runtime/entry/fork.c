#include "fork.h"

#include <unistd.h>

#include "../heap/packed_fork.h"
#include "../records/history.h"
#include "../report/findings.h"
#include "../traps/coverage.h"
#include "../traps/guard.h"
#include "start.h"
#include "system.h"

bool is_child_of_fork;

// Other libraries' fork handlers may allocate in between, and must find the thread busy.
static void prepare_fork(void) {
  KEEP_ERRNO;
  struct thread *thread = enter_runtime();
  if (thread) publish_uncounted_frees(thread);
  if (thread && thread->borrowed) leave_runtime(thread);
  // The first look keeps some text, which takes a lock.
  if (running_threads() > 1) os_memory_room();
  lock_all();
  share_guard_purses();
  prepare_packed_fork(running_threads() > 1);
}

static void continue_after_fork(bool in_child) {
  KEEP_ERRNO;
  finish_packed_fork(in_child);
  unlock_all();
  if (own_thread()) own_thread()->busy = false;
}

static void continue_in_parent(void) { continue_after_fork(false); }

static void continue_in_child(void) {
  continue_after_fork(true);
  process_id = getpid();
  is_child_of_fork = true;
  is_debuggee = false;
  forget_other_threads();
  void_history_locks();
  forget_findings();
}

void watch_forks(void) {
  static bool is_watching_forks;
  if (!__atomic_test_and_set(&is_watching_forks, __ATOMIC_ACQ_REL))
    os_on_fork(prepare_fork, continue_in_parent, continue_in_child);
}

void with_every_lock(void (*change)(void)) {
  KEEP_ERRNO;
  struct thread *thread = enter_runtime();
  if (!thread) return;
  lock_all();
  change();
  unlock_all();
  leave_runtime(thread);
}
