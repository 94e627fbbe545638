// What the runtime keeps for each thread.
#pragma once

#include <setjmp.h>

#include "../os/fault.h"
#include "../os/thread_slot.h"
#include "../stacks/stack_memo.h"
#include "batch.h"
#include "slots.h"

struct thread {
  struct thread_head head;
  bool busy;      // the thread is inside the runtime
  bool borrowed;  // it is lent for one call
  uint16_t number;
  uint32_t next_serial, last_serial;
  uint32_t until_guard_sample;
  uint32_t uncounted_frees, count_frees_at;
  uint32_t spare_cells, spare_cell_count;  // for histories
  uintptr_t counted_object;                // its retain or release has been recorded by an outer hook
  struct batch batches[TIERS];
  struct leaving_blocks leaving;
  struct slot_cache caches[LARGE_CLASS];

  struct thread *next_spare;
  void *(*routine)(void *);
  void *argument;
  sigjmp_buf *recovery;  // where to go if a read by the runtime faults
  struct fault_memory faults;
  uintptr_t step_page;
  struct stack_memos memos;
};

struct thread *enter_runtime_slowly(void);
void return_borrowed_thread(struct thread *);

// The calling thread's own state, busy or not, or NULL.
FAST struct thread *own_thread(void) { return (struct thread *)own_thread_head(); }

// Gives state that nothing else is using, even in a signal handler or in a thread that is ending.
// It is NULL when there is no memory, or when the code that was interrupted holds a lock.
FAST struct thread *enter_runtime(void) {
  struct thread *thread = own_thread();
  if (UNLIKELY(!thread || thread->busy)) return enter_runtime_slowly();
  thread->busy = true;
  __atomic_signal_fence(__ATOMIC_SEQ_CST);
  return thread;
}

FAST void leave_runtime(struct thread *thread) {
  __atomic_signal_fence(__ATOMIC_SEQ_CST);
  thread->busy = false;
  if (UNLIKELY(thread->borrowed)) return_borrowed_thread(thread);
}

FAST uint32_t capture_stack(struct thread *thread, uintptr_t caller) { return recall_stack(&thread->memos, caller); }

// `on_end` is called with a thread's state as the thread ends, and must call `end_thread`.
void set_up_threads(void (*on_end)(void *thread));
void end_thread(struct thread *);

// For a thread that is about to be made: its state with a new number, or NULL. It is adopted or shelved.
struct thread *state_for_new_thread(void);
void adopt_thread(struct thread *, uintptr_t stack_top);
void shelve_thread_state(struct thread *);

// Lets the calling thread run a signal handler even when its own stack has overflowed.
void give_signal_stack(struct thread *);
bool is_own_signal_stack(const struct thread *, const void *base);
size_t running_threads(void);
// Whether one thread had ended before another was made, so that the two cannot have raced.
bool ended_before_start(uint16_t earlier, uint16_t later);
// In a child of fork.
void forget_other_threads(void);

extern uint32_t last_thread_number;

FAST bool has_had_one_thread(void) { return last_thread_number == 1; }
