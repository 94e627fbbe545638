// Hands out slots and takes them back. Each thread keeps a few of every class, so the usual case takes no lock.
#pragma once

#include "heap.h"

enum { CACHED_SLOTS = 63 };

struct slot_cache {
  size_t count;
  uintptr_t starts[CACHED_SLOTS];
};

// Spares most frees a look at their span's header, which is seldom in the cache.
extern bool has_emptying_spans[LARGE_CLASS];

// Until then, each packed slot is handed out at an address that no block has had.
extern bool has_reused_packed_slots;

bool refill_cache(struct slot_cache *, unsigned size_class);
// Gives the oldest slots back to their spans, until `keep` are left.
void drain_cache(struct slot_cache *, unsigned size_class, size_t keep);
void drain_caches(struct slot_cache *caches);

// For the classes that are not cached. With `untouched`, a slot that never held a block comes first.
uintptr_t take_uncached_slot(unsigned size_class, bool untouched);
void return_uncached_slot(struct slot);
// The span hands out no more slots, and retires when its last one is back. Its class must be locked.
void withdraw_span(struct span *);

FAST void prefetch_next_slot(const struct slot_cache *cache) {
  if (LIKELY(cache->count)) __builtin_prefetch((const void *)cache->starts[cache->count - 1], 1);
}

// The slot's start, or 0 when there is no memory.
FAST uintptr_t take_slot(struct slot_cache *caches, unsigned size_class) {
  struct slot_cache *cache = &caches[size_class];
  if (UNLIKELY(cache->count == 0) && !refill_cache(cache, size_class)) return 0;
  return cache->starts[--cache->count];
}

FAST void return_slot(struct slot_cache *caches, struct slot slot) {
  if (UNLIKELY(slot.size_class >= SMALL_CLASSES || (has_emptying_spans[slot.size_class] && slot.span->emptying))) {
    return_uncached_slot(slot);
    return;
  }
  struct slot_cache *cache = &caches[slot.size_class];
  if (UNLIKELY(cache->count >= size_classes[slot.size_class].cache_limit))
    drain_cache(cache, slot.size_class, cache->count / 2);
  cache->starts[cache->count++] = slot.start;
}
