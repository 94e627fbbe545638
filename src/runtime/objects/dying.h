// A thread that loses a race may reach an object after another thread's last release, but before it is freed. Its
// release would destroy the object twice, and its retain would be lost. So it waits, and then finds the object dead.
// Nothing here is of one language.
#pragma once

#include "../heap/thread.h"
#include "../records/history.h"

// Gives whether the block was freed within a moment. Call it from outside the runtime.
bool wait_for_death(const struct block *);

bool record_after_waiting(struct block *, enum event_kind, uintptr_t caller);

// Records the counting of an object that has a history. Gives false, with nothing recorded, if the object is dead now.
FAST bool record_counting(struct block *block, const void *object, enum event_kind kind, uintptr_t caller) {
  struct thread *thread = enter_runtime();
  if (UNLIKELY(!thread)) return true;
  bool done = thread->counted_object == (uintptr_t)object || record_unless_ending(thread, block, kind, caller);
  leave_runtime(thread);
  return LIKELY(done) || record_after_waiting(block, kind, caller);
}
