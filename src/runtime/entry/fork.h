// What the runtime does around a fork.
#pragma once

#include "../os/base.h"

extern bool is_child_of_fork;

// Call this before any other library registers its handlers. Ours then run last before a fork, and first after it.
void watch_forks(void);
// Runs `change` with every lock held, unless this thread was interrupted while it held one.
void with_every_lock(void (*change)(void));
