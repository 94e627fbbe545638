#include "slots.h"

#include "closing.h"
#include "departed.h"
#include "packed.h"
#include "spare_pages.h"

struct span_list {
  struct span *first, *last;
};

// Spans take turns, so that each has gathered many free slots by the time it is used. Its slots are
// handed out in the order of their addresses, which keeps the program's new blocks close together.
//
// When a class falls out of use, that would leave all its spans half empty for ever. So spans that
// it can do without are set aside to empty, and are used again only if no other has a free slot.
static struct shelf {
  _Alignas(64) struct span_list open, emptying;  // both have free slots
  struct span *newest;                           // the one span that may have slots never handed out
  size_t taken, free;                            // `free` counts the open spans only
  size_t displaced;                              // slots still out from spans that are emptying
} shelves[LARGE_CLASS];

bool has_emptying_spans[LARGE_CLASS];
bool has_reused_packed_slots;

static void unlink_span(struct span_list *list, struct span *span) {
  *(span->previous ? &span->previous->next : &list->first) = span->next;
  *(span->next ? &span->next->previous : &list->last) = span->previous;
}

static void link_span(struct span_list *list, struct span *span) {
  span->previous = list->last;
  span->next = NULL;
  *(list->last ? &list->last->next : &list->first) = span;
  list->last = span;
}

static void set_emptying(struct shelf *shelf, struct span *span, bool emptying) {
  size_t free = (size_t)span->untouched - span->taken;
  unlink_span(emptying ? &shelf->open : &shelf->emptying, span);
  link_span(emptying ? &shelf->emptying : &shelf->open, span);
  shelf->free += emptying ? -free : free;
  shelf->displaced += emptying ? span->taken : -(size_t)span->taken;
  span->emptying = emptying;
  has_emptying_spans[span->size_class] = shelf->emptying.first != NULL;
}

FAST uintptr_t prefetched(struct slot slot) {
  __builtin_prefetch(slot.block, 1);
  __builtin_prefetch((const void *)slot.start, 1);
  return slot.start;
}

static uintptr_t take_free_slot(struct shelf *shelf) {
  if (!shelf->open.first && shelf->emptying.first) set_emptying(shelf, shelf->emptying.first, false);
  struct span *span = shelf->open.first;
  if (!span) return 0;
  uint64_t *bits = free_bits_of(span);
  size_t word = span->sweep;
  while (!bits[word]) word = (word + 1) * 64 < span->count ? word + 1 : 0;
  size_t index = word * 64 + (size_t)__builtin_ctzll(bits[word]);
  bits[word] &= bits[word] - 1;
  span->sweep = (uint16_t)word;
  shelf->free--;
  shelf->taken++;
  if (++span->taken == span->untouched) unlink_span(&shelf->open, span);
  return prefetched(slot_in_span(span, index));
}

static uintptr_t take_untouched_slot(struct shelf *shelf, unsigned size_class) {
  if (!shelf->newest) shelf->newest = new_span(size_class);
  struct span *span = shelf->newest;
  if (!span) return 0;
  shelf->taken++;
  span->taken++;
  if (++span->untouched == span->count) shelf->newest = NULL;
  return prefetched(slot_in_span(span, span->untouched - 1U));
}

static void put_back(struct slot slot) {
  struct shelf *shelf = &shelves[slot.size_class];
  struct span *span = slot.span;
  size_t index = (size_t)(slot.block - span->blocks);
  if (UNLIKELY(span->frozen)) {
    if (--span->taken == 0) retire_span(span);
    return;
  }
  if (span->taken == span->untouched) link_span(&shelf->open, span);
  free_bits_of(span)[index / 64] |= (uint64_t)1 << index % 64;
  span->taken--;
  shelf->taken--;
  shelf->displaced -= span->emptying;
  shelf->free += !span->emptying;
  if (span == shelf->newest) return;

  if (span->taken == 0) {
    if (span->emptying) set_emptying(shelf, span, false);
    unlink_span(&shelf->open, span);
    shelf->free -= span->count;
    retire_span(span);
  } else if (!span->emptying && shelf->free > shelf->displaced + shelf->taken / 8 + span->count) {
    if (!is_packed_class(slot.size_class)) set_emptying(shelf, span, true);
  }
}

void withdraw_span(struct span *span) {
  struct shelf *shelf = &shelves[span->size_class];
  if (span->emptying) set_emptying(shelf, span, false);
  if (span->taken < span->untouched) unlink_span(&shelf->open, span);
  if (shelf->newest == span) shelf->newest = NULL;
  shelf->free -= (size_t)span->untouched - span->taken;
  shelf->taken -= span->taken;
  span->frozen = true;
}

// One call opens a whole run of packed slots. So their spans are left to empty, until too much of them lies idle.
static bool prefers_untouched(const struct shelf *shelf, unsigned size_class) {
  return is_packed_class(size_class) && shelf->free <= shelf->taken / 4 + PACKED_SLOTS;
}

SLOW bool refill_cache(struct slot_cache *cache, unsigned size_class) {
  struct shelf *shelf = &shelves[size_class];
  size_t wanted = size_classes[size_class].cache_limit / 2, first = wanted;
  lock(LOCK_SIZE_CLASS + size_class);
  // Filled from the top, so that slots leave the cache in the order of their addresses.
  uintptr_t start;
  if (prefers_untouched(shelf, size_class))
    while (first > 0 && (start = take_untouched_slot(shelf, size_class))) cache->starts[--first] = start;
  while (first > 0 && (start = take_free_slot(shelf) ?: take_untouched_slot(shelf, size_class)))
    cache->starts[--first] = start;
  unlock(LOCK_SIZE_CLASS + size_class);
  cache->count = wanted - first;
  if (first > 0) memmove(cache->starts, cache->starts + first, cache->count * sizeof *cache->starts);
  if (is_packed_class(size_class) && !open_packed_slots(cache->starts, cache->count)) drain_cache(cache, size_class, 0);
  return cache->count > 0;
}

SLOW void drain_cache(struct slot_cache *cache, unsigned size_class, size_t keep) {
  if (cache->count <= keep) return;
  size_t surplus = cache->count - keep;
  lock(LOCK_SIZE_CLASS + size_class);
  for (size_t index = 0; index < surplus; index++) {
    struct slot slot = slot_at(cache->starts[index]);
    if (slot.block) put_back(slot);
  }
  unlock(LOCK_SIZE_CLASS + size_class);
  memmove(cache->starts, cache->starts + surplus, keep * sizeof *cache->starts);
  cache->count = keep;
}

void drain_caches(struct slot_cache *caches) {
  for (unsigned size_class = 1; size_class < LARGE_CLASS; size_class++) drain_cache(&caches[size_class], size_class, 0);
}

uintptr_t take_uncached_slot(unsigned size_class, bool untouched) {
  lock(LOCK_SIZE_CLASS + size_class);
  uintptr_t start = untouched ? 0 : take_free_slot(&shelves[size_class]);
  if (!start) start = take_untouched_slot(&shelves[size_class], size_class);
  unlock(LOCK_SIZE_CLASS + size_class);
  return start;
}

SLOW void return_uncached_slot(struct slot slot) {
  if (slot.size_class >= SMALL_CLASSES) mark_held(slot, false);
  if (slot.size_class == LARGE_CLASS) {
    remember_large_block(slot.span);
    release_own_pages(slot);
    keep_spare_pages(slot.span);
    retire_span(slot.span);
    return;
  }
  lock(LOCK_SIZE_CLASS + slot.size_class);
  // With the lock, so that a fork does not close it again behind our back.
  if (is_guard_class(slot.size_class)) release_own_pages(slot);
  if (is_packed_class(slot.size_class) && !has_reused_packed_slots) has_reused_packed_slots = true;
  put_back(slot);
  unlock(LOCK_SIZE_CLASS + slot.size_class);
}
