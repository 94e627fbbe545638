// Which span each 64 KiB of the address space belongs to.
#include "../os/pages.h"
#include "heap.h"

enum { LEAF_ENTRIES = 1 << LEAF_BITS, PART_ENTRIES = LEAF_ENTRIES / 64, ONCE_HEAP = 1 << 8 };

uint32_t *page_map[1 << (ADDRESS_BITS - GRANULE_BITS - LEAF_BITS)];

// A bit for each leaf, and for each part of one, where a span has ever started. Reading all the map would cost each
// child of fork some hundred page faults at its exit.
static uint64_t used_leaves[COUNT_OF(page_map) / 64], used_parts[COUNT_OF(page_map)];

static void note_start(uintptr_t header) {
  uintptr_t top = header >> (GRANULE_BITS + LEAF_BITS), part = (header >> GRANULE_BITS) % LEAF_ENTRIES / PART_ENTRIES;
  __atomic_fetch_or(&used_parts[top], (uint64_t)1 << part, __ATOMIC_RELEASE);
  __atomic_fetch_or(&used_leaves[top / 64], (uint64_t)1 << top % 64, __ATOMIC_RELEASE);
}

static uint32_t *entry_for(uintptr_t address) {
  uint32_t **place = &page_map[address >> (GRANULE_BITS + LEAF_BITS)];
  if (!LOAD(*place)) {
    size_t size = LEAF_ENTRIES * (sizeof(uint32_t) + sizeof(uint16_t));
    uint32_t *leaf = map_pages(size), *none = NULL;
    if (!leaf) return NULL;
    if (!SWAP_IF(*place, none, leaf)) unmap_pages(leaf, size);
  }
  return &(*place)[(address >> GRANULE_BITS) & (LEAF_ENTRIES - 1)];
}

// A packed span's slots lie far from its header.
static uintptr_t first_granule_of(const struct span *span) {
  return is_packed_class(span->size_class) ? first_page_of(span) : (uintptr_t)span;
}

bool enter_span(struct span *span) {
  uintptr_t header = (uintptr_t)span, first = first_granule_of(span);
  bool was_heap_before = false;
  if (!entry_for(header)) return false;
  for (uintptr_t at = first; at < first + span->length; at += GRANULE) {
    const uint32_t *entry = entry_for(at);
    if (!entry) return false;
    was_heap_before |= *entry != 0;
  }
  for (size_t index = 0; was_heap_before && index < span->count; index++) span->blocks[index].flags = SLOT_REUSED;
  note_start(header);
  STORE(*entry_for(header), span->size_class);
  for (uintptr_t at = first; at < first + span->length; at += GRANULE)
    STORE(*entry_for(at), (uint32_t)((at - header) >> GRANULE_BITS) << 8 | span->size_class);
  return true;
}

void forget_span(const struct span *span) {
  uintptr_t first = first_granule_of(span);
  for (uintptr_t at = first; at < first + span->length; at += GRANULE) STORE(*entry_for(at), ONCE_HEAP);
  if (first != (uintptr_t)span) STORE(*entry_for((uintptr_t)span), 0);
}

void mark_held(struct slot slot, bool held) {
  uintptr_t start = slot.start & ~(page_size() - 1), end = start + slot.span->stride;
  for (uintptr_t at = start, next; at < end; at = next) {
    next = MIN(round_up(at + 1, GRANULE), end);
    uint16_t bits = (uint16_t)(((1U << ((next - at) >> MARK_BITS)) - 1) << (at % GRANULE >> MARK_BITS));
    if (held)
      __atomic_fetch_or(held_marks_at(at), bits, __ATOMIC_RELAXED);
    else
      __atomic_fetch_and(held_marks_at(at), (uint16_t)~bits, __ATOMIC_RELAXED);
  }
}

static bool each_span_in_part(uintptr_t top, uintptr_t part, bool (*visit)(struct span *, void *), void *context) {
  for (uintptr_t index = part * PART_ENTRIES; index < (part + 1) * PART_ENTRIES; index++) {
    uint32_t entry = LOAD(page_map[top][index]);
    bool starts_a_span = entry > 0 && entry <= LARGE_CLASS;
    if (starts_a_span && !visit((struct span *)((top << LEAF_BITS | index) << GRANULE_BITS), context)) return false;
  }
  return true;
}

void each_span(bool (*visit)(struct span *, void *context), void *context) {
  for (uintptr_t word = 0; word < COUNT_OF(used_leaves); word++) {
    for (uint64_t leaves = LOAD(used_leaves[word]); leaves; leaves &= leaves - 1) {
      uintptr_t top = word * 64 + (uintptr_t)__builtin_ctzll(leaves);
      for (uint64_t parts = LOAD(used_parts[top]); parts; parts &= parts - 1)
        if (!each_span_in_part(top, (uintptr_t)__builtin_ctzll(parts), visit, context)) return;
    }
  }
}
