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

FAST struct slot small_slot_at(uintptr_t start) {
  struct slot slot = slot_at(start);
  if (UNLIKELY(slot.size_class >= SMALL_CLASSES)) slot.block = NULL;
  return slot;
}

FAST void prefetch_block(uintptr_t start) {
  struct slot slot = slot_at(start);
  if (UNLIKELY(!slot.block)) return;
  __builtin_prefetch(slot.block, 1);
  __builtin_prefetch(&slot.block->flags, 1);
  size_t size = LIKELY(slot.size_class < SMALL_CLASSES) ? MIN(size_classes[slot.size_class].capacity, 256) : 0;
  for (uintptr_t line = start & ~(uintptr_t)63; size && line < start + size; line += 64)
    __builtin_prefetch((const void *)line, 1);
}

FAST uint32_t history_at(uintptr_t start) {
  const struct block *block = small_slot_at(start).block;
  return block ? block->history : 0;
}

// They have long left the processor's cache. So each one that goes asks for what those after it will read.
static void let_next_go(struct thread *thread) {
  enum { BLOCK_LEAD = 6, HISTORY_LEAD = 3, SECOND_CELL_LEAD = 1 };
  struct leaving_blocks *leaving = &thread->leaving;
  const uintptr_t *next = &leaving->starts[leaving->next++];
  size_t after = leaving->count - leaving->next;
  if (LIKELY(after >= BLOCK_LEAD)) {
    prefetch_block(next[BLOCK_LEAD]);
    if (has_classes) {
      prefetch_cell(history_at(next[HISTORY_LEAD]));
      uint32_t history = history_at(next[SECOND_CELL_LEAD]);
      if (history) prefetch_cell(cell_numbered(history)->next);
    }
  }
  struct slot slot = slot_at(*next);
  // Two threads that free one block at the same moment can queue it twice.
  if (UNLIKELY(!slot.block || slot.block->state != BLOCK_HELD || slot.block == reported_block)) return;
  check_fill(thread, slot, false);
  make_reusable(thread, slot);
}

static void let_all_go_but(struct thread *thread, size_t kept) {
  struct leaving_blocks *leaving = &thread->leaving;
  while (leaving->count - leaving->next > kept) let_next_go(thread);
  leaving->count -= leaving->next;
  for (size_t index = 0; index < leaving->count; index++)
    leaving->starts[index] = leaving->starts[leaving->next + index];
  leaving->next = 0;
}

// Queues the batch, if there is one, and takes out what then does not fit. Gives whether that was all.
static bool exchange_blocks(struct thread *thread, struct batch *batch) {
  struct leaving_blocks *leaving = &thread->leaving;
  uint32_t second = this_second();
  // Age is kept exact by using one lane.
  unsigned own = second ? 0 : thread->number % LANES;
  size_t budget = quarantine_budget(), count = leaving->count;
  lock(LOCK_QUARANTINE);
  if (batch) {
    size_t queued = queue_push(&held.queues[batch - thread->batches], own, batch->blocks, batch->count, second);
    while (queued < batch->count) leaving->starts[count++] = batch->blocks[queued++].start;
    batch->count = batch->bytes = 0;
  }
  struct lane *lanes[TIERS] = {0};
  for (struct held_queue *queue; count < COUNT_OF(leaving->starts) && (queue = queue_to_trim(budget, second));) {
    struct lane **lane = &lanes[queue - held.queues];
    if (!*lane || !(*lane)->count) *lane = lane_to_pop(queue, own);
    struct held_block oldest = queue_pop(queue, *lane);
    held.bytes_let_go += (size_t)oldest.charge * CHARGE_UNIT;
    leaving->starts[count++] = oldest.start;
  }
  publish_figures(budget);
  unlock(LOCK_QUARANTINE);
  leaving->count = count;
  return count < COUNT_OF(leaving->starts);
}

// So many blocks may be left for later frees to let go, one each, while the program hides the wait for their memory.
static void settle(struct thread *thread, struct batch *batch, size_t left_for_later) {
  let_all_go_but(thread, BATCH_BLOCKS);
  for (; !exchange_blocks(thread, batch); batch = NULL) let_all_go_but(thread, 0);
  if (thread->leaving.count > left_for_later) let_all_go_but(thread, left_for_later);
}

SLOW static void flush_batch(struct thread *thread, struct batch *batch) {
  watch_memory_room(thread, 0);
  settle(thread, batch, batch->count == BATCH_BLOCKS && !is_memory_tight() ? 2 * BATCH_BLOCKS : 0);
}

void trim_quarantine(struct thread *thread) { settle(thread, NULL, 0); }

void flush_batches(struct thread *thread) {
  for (int tier = 0; tier < TIERS; tier++)
    if (thread->batches[tier].count) settle(thread, &thread->batches[tier], 0);
  let_all_go_but(thread, 0);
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
  if (LIKELY(thread->leaving.next < thread->leaving.count)) let_next_go(thread);
}
