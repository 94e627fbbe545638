// A thread's freed blocks, on their way to the quarantine.
#pragma once

#include "../os/base.h"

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

// Blocks that the quarantine has given up, and that this thread is to let go. Those before `next` are gone.
struct leaving_blocks {
  size_t next, count;
  uintptr_t starts[4 * BATCH_BLOCKS];
};
