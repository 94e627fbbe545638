// Holds freed blocks back from reuse, within one budget. A block waits in one of three queues, by
// how much its allocation site has freed of late, so a busy site only ever pushes out its own kind.
#pragma once

#include "../heap/thread.h"

// `footprint` is the memory that holding it keeps from reuse.
void hold_block(struct thread *, const struct block *, uintptr_t start, size_t footprint);
void flush_batches(struct thread *);
// Lets go of the oldest blocks until the rest fit the budget.
void trim_quarantine(struct thread *);
size_t held_bytes(void);
// Other threads go on freeing while a block is reported, and must not push it out. It takes the place of the last one.
void keep_in_quarantine(const struct block *);

// Makes a dead block's slot ready to be handed out again.
void let_block_go(struct thread *, struct slot);
