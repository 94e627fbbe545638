// Views are shared memory, which a fork does not copy. There are two ways to part the child's blocks from the parent's.
//
// Freezing makes every view private, in the parent. It is exact whatever other threads do, and later forks need
// nothing more, but each block that is then written gets a whole page. Where that could take too much memory, the
// child gets a copy of the arena instead. All but `recover_missing_views` need every lock.
#pragma once

#include "heap.h"

void prepare_packed_fork(bool has_other_threads);
void finish_packed_fork(bool in_child);

// For a fork that runs no handlers.
void freeze_packed_arenas(void);
// Gives back the addresses that no span uses, which count against a limit on the address space.
void trim_packed_arenas(void);

// Called at a fault. Gives whether this is a child that had no views yet, and now has.
bool recover_missing_views(uintptr_t address);
