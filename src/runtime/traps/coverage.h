// Counts the blocks that are freed, and how many of them were guarded.
#pragma once

#include "../heap/thread.h"
#include "../os/session.h"

// What the runtime's own start-up frees is not the program's.
extern bool is_runtime_starting;

// A thread hands in its count of the others at ever longer intervals. So a process that is killed is short by a
// sixteenth at most, and is never taken for complete when it was not.
static inline void publish_uncounted_frees(struct thread *thread) {
  enum { LONGEST_INTERVAL = 4096 };
  if (!thread->uncounted_frees) return;
  uint64_t total = ADD(session->unguarded_frees, is_runtime_starting ? 0 : thread->uncounted_frees);
  thread->uncounted_frees = 0;
  thread->count_frees_at = is_runtime_starting ? 0 : (uint32_t)MIN(total / 16, LONGEST_INTERVAL);
}

FAST void count_free(struct thread *thread, bool guarded) {
  if (UNLIKELY(guarded))
    ADD(session->guarded_frees, !is_runtime_starting);
  else if (UNLIKELY(++thread->uncounted_frees > thread->count_frees_at))
    publish_uncounted_frees(thread);
}
