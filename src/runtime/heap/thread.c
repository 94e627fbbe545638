#include "thread.h"

#include <pthread.h>

#include "../os/options.h"
#include "../os/pages.h"
#include "../traps/pressure.h"
#include "../entry/start.h"

// The program's own handlers run on it too. Only the pages that are used take memory.
enum { SIGNAL_STACK_SIZE = 256 * 1024 };

// The system's frames above a thread's routine, and then its thread-local data, take at least this much.
enum { THREAD_START_FRAMES = 512 };

static struct thread *spare_threads;
static pthread_key_t end_of_thread;
uint32_t last_thread_number;
static size_t thread_count;

size_t running_threads(void) { return LOAD(thread_count); }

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

static void shelve_thread_state(struct thread *thread) {
  thread->borrowed = false;
  thread->stack_top = 0;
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

static void end_thread(void *state) {
  KEEP_ERRNO;
  struct thread *thread = state;
  thread->busy = true;
  flush_batches(thread);
  for (unsigned size_class = 1; size_class < SMALL_CLASSES; size_class++)
    drain_cache(&thread->caches[size_class], size_class, 0);
  thread->busy = false;
  os_set_thread_slot((uintptr_t)thread->number << 1 | THREAD_ENDED);
  ADD(thread_count, -1);

  stack_t current, none = {.ss_flags = SS_DISABLE, .ss_size = SIGNAL_STACK_SIZE};
  bool on_own_stack = sigaltstack(NULL, &current) == 0 && is_own_signal_stack(thread, current.ss_sp);
  if (!on_own_stack || sigaltstack(&none, NULL) == 0) shelve_thread_state(thread);
}

static uint16_t next_thread_number(void) { return (uint16_t)((ADD(last_thread_number, 1) - 1) % UINT16_MAX + 1); }

static void adopt_thread(struct thread *thread, uintptr_t stack_top) {
  thread->stack_top = stack_top;
  thread->faults = (struct fault_memory){0};
  os_set_thread_slot((uintptr_t)thread);
  ADD(thread_count, 1);
  pthread_setspecific(end_of_thread, thread);
  if (watching) give_signal_stack(thread);
}

void set_up_threads(void) { pthread_key_create(&end_of_thread, end_thread); }

SLOW struct thread *enter_runtime_slowly(void) {
  set_up_runtime();
  uintptr_t slot = os_thread_slot();
  struct thread *thread = own_thread() && own_thread()->locks_held ? NULL : take_thread_state();
  if (!thread) return NULL;
  thread->busy = true;
  thread->borrowed = slot != 0;
  if (slot == 0) {
    thread->number = next_thread_number();
    adopt_thread(thread, os_stack_top(thread->number == 1));
  } else {
    thread->number = slot & THREAD_ENDED ? (uint16_t)(slot >> 1) : ((struct thread *)slot)->number;
    thread->stack_top = os_stack_top(false);
  }
  return thread;
}

static void *run_thread(void *state) {
  struct thread *thread = state;
  void *(*routine)(void *) = thread->routine, *argument = thread->argument;
  // A signal handler may have allocated already, and so given this thread other state.
  if (os_thread_slot())
    shelve_thread_state(thread);
  else
    adopt_thread(thread, (uintptr_t)__builtin_frame_address(0) + THREAD_START_FRAMES);
  return routine(argument);
}

// A thread that never allocates still needs its signal stack.
INTERPOSE(int, pthread_create, pthread_t *handle, const pthread_attr_t *attributes, void *(*routine)(void *),
          void *argument) {
  struct thread *thread = watching ? take_thread_state() : NULL;
  if (!thread) return REAL(pthread_create)(handle, attributes, routine, argument);
  thread->number = next_thread_number();
  thread->routine = routine;
  thread->argument = argument;
  int error = REAL(pthread_create)(handle, attributes, run_thread, thread);
  // Each thread's stack is mapped, which can fail only because of what the quarantine holds.
  if (error == EAGAIN && give_everything_back()) error = REAL(pthread_create)(handle, attributes, run_thread, thread);
  if (error) shelve_thread_state(thread);
  return error;
}
