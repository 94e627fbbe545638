// A program may limit its own address space, and must then have the room that it would have had alone.
#include <sys/resource.h>
#include <unistd.h>

#include "../../heap/packed_fork.h"
#include "../../os/interpose.h"
#include "../../traps/pressure.h"
#include "../fork.h"
#include "../start.h"

// A child of vfork shares this memory, and is about to exec.
static bool limits_own_addresses(pid_t process, int resource, const struct rlimit *limit) {
  return (resource == RLIMIT_AS || resource == RLIMIT_DATA) && (process == 0 || process == process_id) &&
         getpid() == process_id && os_is_readable((uintptr_t)limit) && limit->rlim_cur != RLIM_INFINITY;
}

// Trimming itself needs addresses, so it comes first.
// NOLINTBEGIN(bugprone-macro-parentheses)
#define WATCH_LIMITS(name, process, parameters, arguments)                                \
  REPLACE(int, name, parameters, arguments) {                                             \
    if (!limits_own_addresses(process, resource, limit)) return ORIGINAL(name) arguments; \
    with_every_lock(trim_packed_arenas);                                                  \
    int result = ORIGINAL(name) arguments;                                                \
    look_at_memory_room();                                                                \
    return result;                                                                        \
  }
// NOLINTEND(bugprone-macro-parentheses)

// clang-format off
WATCH_LIMITS(setrlimit, 0, (int resource, const void *limit), (resource, limit))
WATCH_LIMITS(prlimit, process, (pid_t process, int resource, const void *limit, void *old), (process, resource, limit, old))
#ifdef __GLIBC__
WATCH_LIMITS(setrlimit64, 0, (int resource, const void *limit), (resource, limit))
WATCH_LIMITS(prlimit64, process, (pid_t process, int resource, const void *limit, void *old), (process, resource, limit, old))
#endif
// clang-format on
