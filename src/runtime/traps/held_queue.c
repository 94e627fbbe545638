#include "held_queue.h"

#include "../os/pages.h"

enum { CHUNK_BLOCKS = 4095, MOST_SPARE_CHUNKS = 48 };

struct queue_chunk {
  struct queue_chunk *newer;
  uint32_t first, end;
  struct held_block blocks[CHUNK_BLOCKS];
};

static bool add_chunk(struct held_queue *queue, struct lane *lane) {
  struct queue_chunk *chunk = queue->spares ? queue->spares : map_pages(sizeof *chunk);
  if (!chunk) return false;
  queue->spare_count -= queue->spares != NULL;
  queue->spares = chunk->newer;
  chunk->newer = NULL;
  chunk->first = chunk->end = 0;
  *(lane->newest ? &lane->newest->newer : &lane->oldest) = chunk;
  lane->newest = chunk;
  return true;
}

static void retire_chunk(struct held_queue *queue, struct queue_chunk *chunk) {
  if (queue->spare_count == MOST_SPARE_CHUNKS) {
    unmap_pages(chunk, sizeof *chunk);
    return;
  }
  chunk->newer = queue->spares;
  queue->spares = chunk;
  queue->spare_count++;
}

size_t queue_push(struct held_queue *queue, unsigned own, const struct held_block *blocks, size_t count,
                  uint32_t second) {
  struct lane *lane = &queue->lanes[own];
  size_t pushed = 0, units = 0;
  uint32_t stamp = second ? second : queue->pushed;
  while (pushed < count && ((lane->newest && lane->newest->end < CHUNK_BLOCKS) || add_chunk(queue, lane))) {
    struct queue_chunk *chunk = lane->newest;
    struct held_block *next = chunk->blocks + chunk->end;
    size_t part = MIN(count - pushed, CHUNK_BLOCKS - chunk->end);
    chunk->end += (uint32_t)part;
    for (size_t last = pushed + part; pushed < last; pushed++, next++) {
      __builtin_prefetch(next + BATCH_BLOCKS, 1);
      *next = (struct held_block){blocks[pushed].start, blocks[pushed].charge, stamp};
      units += next->charge;
    }
  }
  queue->bytes += units * CHARGE_UNIT;
  queue->count += pushed;
  queue->pushed += (uint32_t)pushed;
  lane->count += pushed;
  return pushed;
}

const struct held_block *lane_oldest(const struct lane *lane) {
  return lane->count ? &lane->oldest->blocks[lane->oldest->first] : NULL;
}

struct lane *lane_to_pop(struct held_queue *queue, unsigned own) {
  struct lane *chosen = &queue->lanes[own];
  if (LIKELY(chosen->count == queue->count)) return chosen;
  uint64_t greatest_age = 0;
  for (struct lane *lane = queue->lanes; lane < queue->lanes + LANES; lane++) {
    if (!lane->count) continue;
    uint64_t age = (uint64_t)(queue->pushed - lane_oldest(lane)->stamp) + 1;
    if (lane == &queue->lanes[own]) age += age / 2;
    if (age <= greatest_age) continue;
    greatest_age = age;
    chosen = lane;
  }
  return chosen;
}

struct held_block queue_pop(struct held_queue *queue, struct lane *lane) {
  struct queue_chunk *chunk = lane->oldest;
  struct held_block block = chunk->blocks[chunk->first++];
  __builtin_prefetch(chunk->blocks + chunk->first + BATCH_BLOCKS);
  queue->bytes -= (size_t)block.charge * CHARGE_UNIT;
  queue->count--;
  lane->count--;
  if (UNLIKELY(chunk->first == CHUNK_BLOCKS)) {
    lane->oldest = chunk->newer;
    if (!lane->oldest) lane->newest = NULL;
    retire_chunk(queue, chunk);
  }
  return block;
}
