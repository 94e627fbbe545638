// Which span each 64 KiB of the address space belongs to.
#include "heap.h"
#include "../os/pages.h"

enum { LEAF_ENTRIES = 1 << LEAF_BITS, ONCE_HEAP = 1 << 8 };

uint32_t *page_map[1 << (ADDRESS_BITS - GRANULE_BITS - LEAF_BITS)];

static uint32_t *entry_for(uintptr_t address) {
  uint32_t **place = &page_map[address >> (GRANULE_BITS + LEAF_BITS)];
  if (!LOAD(*place)) {
    uint32_t *leaf = map_pages(LEAF_ENTRIES * sizeof *leaf), *none = NULL;
    if (!leaf) return NULL;
    if (!SWAP_IF(*place, none, leaf)) unmap_pages(leaf, LEAF_ENTRIES * sizeof *leaf);
  }
  return &(*place)[(address >> GRANULE_BITS) & (LEAF_ENTRIES - 1)];
}

bool enter_span(struct span *span, bool *was_heap_before) {
  size_t granules = span->length >> GRANULE_BITS;
  *was_heap_before = false;
  for (size_t index = 0; index < granules; index++) {
    const uint32_t *entry = entry_for((uintptr_t)span + index * GRANULE);
    if (!entry) return false;
    *was_heap_before |= *entry != 0;
  }
  for (size_t index = 0; index < granules; index++)
    STORE(*entry_for((uintptr_t)span + index * GRANULE), (uint32_t)index << 8 | span->size_class);
  return true;
}

void forget_span(const struct span *span) {
  for (size_t offset = 0; offset < span->length; offset += GRANULE)
    STORE(*entry_for((uintptr_t)span + offset), ONCE_HEAP);
}

void each_span(bool (*visit)(struct span *, void *context), void *context) {
  for (uintptr_t top = 0; top < COUNT_OF(page_map); top++) {
    uint32_t *leaf = LOAD(page_map[top]);
    for (uintptr_t index = 0; leaf && index < LEAF_ENTRIES; index++) {
      uint32_t entry = LOAD(leaf[index]);
      bool starts_a_span = entry > 0 && entry <= LARGE_CLASS;
      if (starts_a_span && !visit((struct span *)((top << LEAF_BITS | index) << GRANULE_BITS), context)) return;
    }
  }
}
