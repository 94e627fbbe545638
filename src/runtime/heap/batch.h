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
