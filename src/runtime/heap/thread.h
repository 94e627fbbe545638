// What the runtime keeps for each thread.
#pragma once

#include <setjmp.h>

#include "../entry/faults.h"
#include "../os/os.h"
#include "../traps/quarantine.h"
#include "slots.h"
#include "../stacks/stack_memo.h"

struct thread {
  bool busy;      // the thread is inside the runtime
  bool borrowed;  // it is lent for one call
  volatile uint8_t locks_held;
  uint16_t number;
  uint32_t next_serial, last_serial;
  uint32_t until_guard_sample;
  uint32_t spare_cells, spare_cell_count;  // for histories
  uintptr_t counted_object;                // its retain or release has been recorded by an outer hook
  uintptr_t stack_top;
  struct batch batches[TIERS];
  struct slot_cache caches[SMALL_CLASSES];

  struct thread *next_spare;
  void *(*routine)(void *);
  void *argument;
  sigjmp_buf *recovery;  // where to go if a read by the runtime faults
  struct fault_memory faults;
  struct stack_memos memos;
};

// A thread's slot holds its state, or nothing yet, or once it has ended its number, marked with this bit.
enum { THREAD_ENDED = 1 };

struct thread *enter_runtime_slowly(void);
void return_borrowed_thread(struct thread *);

// The calling thread's own state, busy or not, or NULL.
FAST struct thread *own_thread(void) {
  uintptr_t slot = os_thread_slot();
  return slot & THREAD_ENDED ? NULL : (struct thread *)slot;
}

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

void set_up_threads(void);
// Lets the calling thread run a signal handler even when its own stack has overflowed.
void give_signal_stack(struct thread *);
bool is_own_signal_stack(const struct thread *, const void *base);
size_t running_threads(void);

extern uint32_t last_thread_number;

FAST bool has_had_one_thread(void) { return last_thread_number == 1; }
