#include "quarantine.h"

#include <time.h>

#include "../os/options.h"
#include "../records/history.h"
#include "../records/types.h"
#include "fill.h"
#include "guard.h"
#include "held_queue.h"
#include "pressure.h"

// A site's tier follows from what it has freed of late.
enum { RARE_BELOW = 64 * 1024, STEADY_BELOW = 4 * 1024 * 1024, MOST_FREED_BYTES = 4 * STEADY_BELOW };

static struct {
  _Alignas(64) struct held_queue queues[TIERS];
  size_t bytes_let_go;
} held;

// These are read at every free and seldom written.
static struct {
  _Alignas(64) size_t batch_bytes;
  uint16_t turnovers;  // how often a whole budget has been let go
} pace;

static const struct block *reported_block;

void keep_in_quarantine(const struct block *block) { STORE(reported_block, block); }

size_t held_bytes(void) {
  return held.queues[TIER_RARE].bytes + held.queues[TIER_STEADY].bytes + held.queues[TIER_BUSY].bytes + guard_waste();
}

static uint32_t this_second(void) {
  struct timespec now;
  return options.max_age_seconds && clock_gettime(CLOCK_MONOTONIC, &now) == 0 ? (uint32_t)now.tv_sec : 0;
}

static struct held_queue *longest_queue(void) {
  struct held_queue *longest = held.queues;
  for (struct held_queue *queue = held.queues; queue < held.queues + TIERS; queue++)
    if (queue->count > longest->count) longest = queue;
  if (!longest->count) return NULL;
  note_limit(LIMIT_MAPPINGS_SHORT);
  return longest;
}

// The queue whose oldest block must go now, or NULL. The two busier tiers are each sure of a
// quarter of the budget, so that neither is starved, and beyond that they give way.
static struct held_queue *queue_to_trim(size_t budget, uint32_t second) {
  for (int tier = 0; second && tier < TIERS; tier++) {
    const struct held_block *oldest = lane_oldest(&held.queues[tier].lanes[0]);
    if (oldest && second - oldest->stamp > options.max_age_seconds) return &held.queues[tier];
  }
  if (held_bytes() <= budget) return UNLIKELY(are_mappings_short()) ? longest_queue() : NULL;
  for (int tier = TIER_BUSY; tier > TIER_RARE; tier--)
    if (held.queues[tier].bytes > budget / 4) return &held.queues[tier];
  for (int tier = 0; tier < TIERS; tier++)
    if (held.queues[tier].count) return &held.queues[tier];
  return NULL;
}

static void publish_figures(size_t budget) {
  size_t batch_bytes = options.max_age_seconds ? 0 : MIN(32 * KB, budget / 64 / MAX(running_threads(), 1));
  if (pace.batch_bytes != batch_bytes) pace.batch_bytes = batch_bytes;
  if (held.bytes_let_go > MAX(budget, MOST_FREED_BYTES)) {
    held.bytes_let_go = 0;
    pace.turnovers++;
  }
  if (!is_debuggee) return;
  session->held_bytes = held_bytes();
  session->held_blocks = held.queues[TIER_RARE].count + held.queues[TIER_STEADY].count + held.queues[TIER_BUSY].count;
  session->budget_bytes = budget;
}

FAST void make_reusable(struct thread *thread, struct slot slot) {
  struct block *block = slot.block;
  if (UNLIKELY(block->flags & TALLIED)) tally_zombie(slot, -1);
  if (block->history) free_history(thread, block);
  block->state = BLOCK_REUSABLE;
  return_slot(thread->caches, slot);
}

void let_block_go(struct thread *thread, struct slot slot) { make_reusable(thread, slot); }

// They have long left the processor's cache, so each step asks for what the next will read, for all of them.
static void evict(struct thread *thread, const uintptr_t *starts, size_t count) {
  const struct block *blocks[2 * BATCH_BLOCKS];
  size_t small = 0;
  for (size_t index = 0; index < count; index++) {
    struct slot slot = slot_at(starts[index]);
    if (slot.size_class >= SMALL_CLASSES || !slot.block) continue;
    blocks[small++] = slot.block;
    __builtin_prefetch(slot.block, 1);
    __builtin_prefetch((const char *)slot.block + sizeof *slot.block - 1, 1);
    size_t size = MIN(size_classes[slot.size_class].capacity, 256);
    for (uintptr_t line = slot.start & ~(uintptr_t)63; line < slot.start + size; line += 64)
      __builtin_prefetch((const void *)line, 1);
  }
  for (size_t index = 0; has_classes && index < small; index++) prefetch_cell(blocks[index]->history);
  for (size_t index = 0; has_classes && index < small; index++)
    if (blocks[index]->history) prefetch_cell(cell_numbered(blocks[index]->history)->next);
  for (size_t index = 0; index < count; index++) {
    struct slot slot = slot_at(starts[index]);
    // Two threads that free one block at the same moment can queue it twice.
    if (UNLIKELY(!slot.block || slot.block->state != BLOCK_HELD || slot.block == reported_block)) continue;
    check_fill(thread, slot, false);
    make_reusable(thread, slot);
  }
}

// Queues the batch, if there is one, and lets go of what then does not fit.
static void exchange_blocks(struct thread *thread, struct batch *batch) {
  uintptr_t leaving[2 * BATCH_BLOCKS];
  uint32_t second = this_second();
  // Age is kept exact by using one lane.
  unsigned own = second ? 0 : thread->number % LANES;
  for (size_t count = COUNT_OF(leaving); count == COUNT_OF(leaving); batch = NULL) {
    size_t budget = quarantine_budget();
    count = 0;
    lock(LOCK_QUARANTINE);
    if (batch) {
      size_t queued = queue_push(&held.queues[batch - thread->batches], own, batch->blocks, batch->count, second);
      while (queued < batch->count) leaving[count++] = batch->blocks[queued++].start;
      batch->count = batch->bytes = 0;
    }
    struct lane *lanes[TIERS] = {0};
    for (struct held_queue *queue; count < COUNT_OF(leaving) && (queue = queue_to_trim(budget, second));) {
      struct lane **lane = &lanes[queue - held.queues];
      if (!*lane || !(*lane)->count) *lane = lane_to_pop(queue, own);
      struct held_block oldest = queue_pop(queue, *lane);
      held.bytes_let_go += (size_t)oldest.charge * CHARGE_UNIT;
      leaving[count++] = oldest.start;
    }
    publish_figures(budget);
    unlock(LOCK_QUARANTINE);
    evict(thread, leaving, count);
  }
}

SLOW static void flush_batch(struct thread *thread, struct batch *batch) {
  watch_memory_room(thread, 0);
  exchange_blocks(thread, batch);
}

void trim_quarantine(struct thread *thread) { exchange_blocks(thread, NULL); }

void flush_batches(struct thread *thread) {
  for (int tier = 0; tier < TIERS; tier++)
    if (thread->batches[tier].count) exchange_blocks(thread, &thread->batches[tier]);
}

// A busy site's figure is seldom written, so threads that share the site do not slow each other.
FAST enum tier tier_for(struct site *site, size_t charge) {
  uint32_t freed = site->freed_bytes;
  if (UNLIKELY(site->turnover != pace.turnovers)) {
    site->freed_bytes = freed >>= MIN((uint16_t)(pace.turnovers - site->turnover), 31);
    site->turnover = pace.turnovers;
  }
  if (UNLIKELY(freed < MOST_FREED_BYTES))
    site->freed_bytes = (uint32_t)MIN(freed + (freed < STEADY_BELOW ? charge : 64 * charge), MOST_FREED_BYTES);
  return freed < RARE_BELOW ? TIER_RARE : freed < STEADY_BELOW ? TIER_STEADY : TIER_BUSY;
}

void hold_block(struct thread *thread, const struct block *block, uintptr_t start, size_t footprint) {
  size_t charge = footprint + sizeof *block + sizeof(struct held_block) + history_bytes(block);
  enum tier tier = tier_for(site_of(block->alloc_stack), charge);
  struct batch *batch = &thread->batches[tier];
  batch->blocks[batch->count++] = (struct held_block){start, (uint32_t)MIN(charge / CHARGE_UNIT, UINT32_MAX), 0};
  batch->bytes += charge;
  // A debugger shows the figures, and in a small program every block is a rare one.
  bool shown = tier == TIER_RARE && is_debuggee;
  if (UNLIKELY(batch->count == BATCH_BLOCKS || batch->bytes > pace.batch_bytes || shown)) flush_batch(thread, batch);
}
