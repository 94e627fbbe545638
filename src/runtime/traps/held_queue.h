// The blocks of one tier, oldest first. Its user locks it.
//
// It has a lane for each few threads, and a thread mostly takes from its own. Blocks that are
// neighbours then stay with one thread, which spares the processors a fight over their cache lines.
#pragma once

#include "quarantine.h"

enum { LANES = 8 };

struct queue_chunk;

struct lane {
  _Alignas(64) struct queue_chunk *oldest, *newest;
  size_t count;
};

struct held_queue {
  size_t bytes, count;
  uint32_t pushed;  // which serves as a clock
  uint32_t spare_count;
  struct queue_chunk *spares;
  struct lane lanes[LANES];
};

// Gives how many there was memory for. Each is stamped with `second`, or if that is 0 with the queue's clock.
size_t queue_push(struct held_queue *, unsigned lane, const struct held_block *blocks, size_t count, uint32_t second);
// The lane to take from, in a queue that is not empty: this one, unless another's blocks are much older.
struct lane *lane_to_pop(struct held_queue *, unsigned own);
// NULL when it is empty.
const struct held_block *lane_oldest(const struct lane *);
struct held_block queue_pop(struct held_queue *, struct lane *);
