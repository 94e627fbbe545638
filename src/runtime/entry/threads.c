#include "threads.h"

#include <pthread.h>

#include "../os/options.h"
#include "../traps/coverage.h"
#include "../traps/pressure.h"
#include "../traps/quarantine.h"

// The system's frames above a thread's routine, and then its thread-local data, take at least this much.
enum { THREAD_START_FRAMES = 512 };

void on_end_of_thread(void *state) {
  KEEP_ERRNO;
  struct thread *thread = state;
  thread->busy = true;
  publish_uncounted_frees(thread);
  flush_batches(thread);
  end_thread(thread);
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
  struct thread *thread = watching ? state_for_new_thread() : NULL;
  if (!thread) return REAL(pthread_create)(handle, attributes, routine, argument);
  thread->routine = routine;
  thread->argument = argument;
  int error = REAL(pthread_create)(handle, attributes, run_thread, thread);
  // Each thread's stack is mapped, which can fail only because of what the quarantine holds.
  if (error == EAGAIN && give_everything_back()) error = REAL(pthread_create)(handle, attributes, run_thread, thread);
  if (error) shelve_thread_state(thread);
  return error;
}
