// Holds freed blocks back from reuse, within one budget. A block waits in one of three queues, by
// how much its allocation site has freed of late, so a busy site only ever pushes out its own kind.
#pragma once

#include "../heap/heap.h"

enum tier { TIER_RARE, TIER_STEADY, TIER_BUSY, TIERS };
enum { BATCH_BLOCKS = 64, CHARGE_UNIT = 8 };

struct held_block {
  uintptr_t start;
  uint32_t charge;  // in units
  uint32_t stamp;   // when it was queued
};

// What a thread has freed and not yet handed over, so that the queues' lock is seldom taken.
struct batch {
  size_t count, bytes;
  struct held_block blocks[BATCH_BLOCKS];
};

struct thread;

// `footprint` is the memory that holding it keeps from reuse.
void hold_block(struct thread *, const struct block *, uintptr_t start, size_t footprint);
void flush_batches(struct thread *);
// Lets go of the oldest blocks until the rest fit the budget.
void trim_quarantine(struct thread *);
size_t held_bytes(void);

// Makes a dead block's slot ready to be handed out again.
void let_block_go(struct thread *, struct slot);
