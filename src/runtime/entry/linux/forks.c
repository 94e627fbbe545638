// The ways to fork that run no handlers. Freezing the arenas beforehand leaves nothing to do in the child.
#include <pthread.h>
#include <sched.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "../../heap/packed.h"
#include "../../heap/packed_fork.h"
#include "../../os/interpose.h"
#include "../fork.h"
#include "../system.h"

void os_on_fork(void (*prepare)(void), void (*parent)(void), void (*child)(void)) {
  pthread_atfork(prepare, parent, child);
}

static void freeze_for_bare_fork(void) {
  if (has_open_arena()) with_every_lock(freeze_packed_arenas);
}

// NOLINTBEGIN(bugprone-reserved-identifier)
#ifdef __GLIBC__
// pthread_atfork comes here.
REPLACE(int, __register_atfork, (void (*prepare)(void), void (*parent)(void), void (*child)(void), void *module),
        (prepare, parent, child, module)) {
  watch_forks();
  return ORIGINAL(__register_atfork)(prepare, parent, child, module);
}

#if __GLIBC_PREREQ(2, 34)
REPLACE(pid_t, _Fork, (void), ()) {
  freeze_for_bare_fork();
  return ORIGINAL(_Fork)();
}
#endif
#endif
// NOLINTEND(bugprone-reserved-identifier)

// On Linux an optional argument is passed as any other is.
REPLACE(int, clone, (void *routine, void *stack, int flags, void *argument, void *parent, void *storage, void *child),
        (routine, stack, flags, argument, parent, storage, child)) {
  if (!(flags & CLONE_VM)) freeze_for_bare_fork();
  return ORIGINAL(clone)(routine, stack, flags, argument, parent, storage, child);
}

static bool is_fork(long number, uintptr_t first) {
  enum { CLONE_3 = 435 };
#ifdef SYS_fork
  if (number == SYS_fork) return true;
#endif
  if (number == CLONE_3) return os_is_readable(first) && !(word_at(first) & CLONE_VM);
  return number == SYS_clone && !(first & CLONE_VM);
}

REPLACE(long, syscall, (long number, long a, long b, long c, long d, long e, long f), (number, a, b, c, d, e, f)) {
  if (UNLIKELY(is_fork(number, (uintptr_t)a))) freeze_for_bare_fork();
  return ORIGINAL(syscall)(number, a, b, c, d, e, f);
}
