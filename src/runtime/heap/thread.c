#include "thread.h"

#include <pthread.h>

#include "../os/hooks.h"
#include "../os/options.h"
#include "../os/pages.h"

// The program's own handlers run on it too. Only the pages that are used take memory.
enum { SIGNAL_STACK_SIZE = 256 * 1024 };

static struct thread *spare_threads;
static pthread_key_t end_of_thread;
uint32_t last_thread_number;
static size_t thread_count;

// By thread number: the number of the newest thread at the time when it ended.
static uint16_t newest_at_end[UINT16_MAX + 1];

bool ended_before_start(uint16_t earlier, uint16_t later) {
  return newest_at_end[earlier] && later > newest_at_end[earlier] && LOAD(last_thread_number) <= UINT16_MAX;
}

size_t running_threads(void) { return LOAD(thread_count); }

void forget_other_threads(void) { thread_count = own_thread() != NULL; }

// The mapping holds a closed page, the signal stack, and the state above it.
static char *signal_stack_of(const struct thread *thread) { return (char *)thread - SIGNAL_STACK_SIZE; }

bool is_own_signal_stack(const struct thread *thread, const void *base) { return base == signal_stack_of(thread); }

static struct thread *take_thread_state(void) {
  lock(LOCK_THREADS);
  struct thread *thread = spare_threads;
  if (thread) spare_threads = thread->next_spare;
  unlock(LOCK_THREADS);
  if (thread) return thread;

  size_t below = page_size() + SIGNAL_STACK_SIZE;
  char *memory = map_pages(round_up(below + sizeof *thread, GRANULE));
  if (!memory) return NULL;
  os_close_pages((uintptr_t)memory, page_size());
  return (struct thread *)(memory + below);
}

void shelve_thread_state(struct thread *thread) {
  thread->borrowed = false;
  thread->memos.stack_top = 0;
  lock(LOCK_THREADS);
  thread->next_spare = spare_threads;
  spare_threads = thread;
  unlock(LOCK_THREADS);
}

SLOW void return_borrowed_thread(struct thread *thread) { shelve_thread_state(thread); }

void give_signal_stack(struct thread *thread) {
  KEEP_ERRNO;
  stack_t current, own = {.ss_sp = signal_stack_of(thread), .ss_size = SIGNAL_STACK_SIZE};
  if (sigaltstack(NULL, &current) == 0 && (current.ss_flags & SS_DISABLE)) sigaltstack(&own, NULL);
}

void end_thread(struct thread *thread) {
  drain_caches(thread->caches);
  thread->busy = false;
  os_set_thread_slot((uintptr_t)thread->number << 1 | THREAD_ENDED);
  ADD(thread_count, -1);
  newest_at_end[thread->number] = (uint16_t)LOAD(last_thread_number);

  stack_t current, none = {.ss_flags = SS_DISABLE, .ss_size = SIGNAL_STACK_SIZE};
  bool on_own_stack = sigaltstack(NULL, &current) == 0 && is_own_signal_stack(thread, current.ss_sp);
  if (!on_own_stack || sigaltstack(&none, NULL) == 0) shelve_thread_state(thread);
}

static uint16_t next_thread_number(void) { return (uint16_t)((ADD(last_thread_number, 1) - 1) % UINT16_MAX + 1); }

void adopt_thread(struct thread *thread, uintptr_t stack_top) {
  thread->memos.stack_top = stack_top;
  thread->faults = (struct fault_memory){0};
  os_set_thread_slot((uintptr_t)thread);
  ADD(thread_count, 1);
  pthread_setspecific(end_of_thread, thread);
  if (watching) give_signal_stack(thread);
}

struct thread *state_for_new_thread(void) {
  struct thread *thread = take_thread_state();
  if (thread) thread->number = next_thread_number();
  return thread;
}

void set_up_threads(void (*on_end)(void *thread)) { pthread_key_create(&end_of_thread, on_end); }

SLOW struct thread *enter_runtime_slowly(void) {
  hooks.set_up();
  uintptr_t slot = os_thread_slot();
  struct thread *thread = own_thread() && own_thread()->head.locks_held ? NULL : take_thread_state();
  if (!thread) return NULL;
  thread->busy = true;
  thread->borrowed = slot != 0;
  if (slot == 0) {
    thread->number = next_thread_number();
    adopt_thread(thread, os_stack_top(thread->number == 1));
  } else {
    thread->number = slot & THREAD_ENDED ? (uint16_t)(slot >> 1) : ((struct thread *)slot)->number;
    thread->memos.stack_top = os_stack_top(false);
  }
  return thread;
}
