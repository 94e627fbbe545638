// The runtime is its own allocator, so that any address leads to its block at once and with no lock.
// The heap is made of spans. A span has a header, a record and a free bit for each of its slots, and
// then the slots, all of one size class. src/engines/runtime/layout.ts reads the same layout.
#pragma once

#include "../os/base.h"
#include "../os/locks.h"
#include "../os/pages.h"

enum block_state { BLOCK_UNUSED, BLOCK_LIVE, BLOCK_HELD, BLOCK_REUSABLE };

enum block_flags {
  FILLED_TRACEABLE = 1,
  FILLED_PLAIN = 2,
  SLOT_REUSED = 4,
  PAGES_CLOSED = 8,
  IS_OBJECT = 16,  // it was seen to be made or disposed of as one, not only to hold a class
  DEALLOCATED = 32,
  TRAPS_MESSAGES = 64,
  TALLIED = 128,  // it is counted in the session's zombies by class
};

struct block {
  uint32_t tag;
  uint32_t history;
  uint64_t alloc_stack : 22, free_stack : 22, small_size : 18, object_at : 2;  // object_at is in words
  uint16_t alloc_thread, free_thread;
  uint16_t type;
  uint8_t state, flags;
};

enum large_pages { PAGES_FRESH, PAGES_MOVED_IN, PAGES_TAKEN };

// The gap before it keeps a small overrun of the span below from reaching the header.
struct span {
  char gap[64];
  size_t first, stride;
  uint32_t count;
  uint16_t taken, untouched;  // slots that are out, and the first that never was
  uint16_t sweep;             // where the search for a free bit goes on
  uint8_t size_class;
  bool emptying;
  bool frozen;     // it hands out no more slots
  bool has_fills;  // though its slots have pages of their own
  uint8_t arena;   // of a packed span
  uint8_t pages;   // of a large one
  struct span *previous, *next;
  size_t length, large_size;
  struct block blocks[];
};

_Static_assert(sizeof(struct block) == 24 && offsetof(struct block, state) == 22, "layout");
_Static_assert(offsetof(struct span, first) == 64 && offsetof(struct span, blocks) == 128, "layout");

enum {
  GRANULE_BITS = 16,
  GRANULE = 1 << GRANULE_BITS,
  LEAF_BITS = 16,
  ADDRESS_BITS = 48,
  LARGEST_SMALL = 128 * 1024,
  LEAST_ALIGNMENT = 16,
};

// Class 0 is no class. A guard class's slots are whole pages, with a closed page between them.
// Packed classes are guard classes too (packed.h). A large block has a span to itself.
enum {
  SMALL_CLASSES = 89,
  FIRST_GUARD_CLASS = SMALL_CLASSES,
  FIRST_PACKED_CLASS = FIRST_GUARD_CLASS + 6,
  LARGE_CLASS = FIRST_PACKED_CLASS + 12,
};
_Static_assert((int)LARGE_CLASS < (int)MOST_SIZE_CLASSES, "each class has a lock");

struct size_class {
  uint64_t reciprocal;  // 2^40 / stride, rounded up
  uint32_t capacity, stride, first, count, span_length, cache_limit;
};

extern struct size_class size_classes[LARGE_CLASS];
void set_up_size_classes(void);

// 16-byte steps up to 256, then eight steps to each doubling.
FAST unsigned class_for_size(size_t size) {
  if (size <= 256) return size ? (unsigned)(size + 15) >> 4 : 1;
  unsigned shift = 60 - (unsigned)__builtin_clzll(size - 1);
  return (shift - 5) * 8 + (unsigned)((size - 1) >> shift) + 9;
}

FAST bool is_guard_class(unsigned size_class) { return size_class >= FIRST_GUARD_CLASS && size_class < LARGE_CLASS; }
FAST bool is_packed_class(unsigned size_class) { return size_class >= FIRST_PACKED_CLASS && size_class < LARGE_CLASS; }

// An entry has the span's class in its low byte, and above it how many granules back the span starts.
extern uint32_t *page_map[1 << (ADDRESS_BITS - GRANULE_BITS - LEAF_BITS)];

struct slot {
  struct block *block;  // NULL if the address is in no slot
  uintptr_t start;
  struct span *span;
  unsigned size_class;
};

FAST uint32_t page_map_entry(uintptr_t address) {
  if (UNLIKELY(address >> ADDRESS_BITS)) return 0;
  const uint32_t *leaf = page_map[address >> (GRANULE_BITS + LEAF_BITS)];
  return leaf ? leaf[(address >> GRANULE_BITS) & ((1 << LEAF_BITS) - 1)] : 0;
}

// After a leaf's entries comes a bit for each 4 KiB, which is set while a slot with pages of its own holds a dead
// block.
enum { MARK_BITS = 12 };

FAST uint16_t *held_marks_at(uintptr_t address) {
  uint16_t *marks = (uint16_t *)(page_map[address >> (GRANULE_BITS + LEAF_BITS)] + (1 << LEAF_BITS));
  return &marks[(address >> GRANULE_BITS) & ((1 << LEAF_BITS) - 1)];
}

// For an address in the heap.
FAST bool is_marked_held(uintptr_t address) { return *held_marks_at(address) >> (address % GRANULE >> MARK_BITS) & 1; }

FAST bool is_in_heap(uintptr_t address) { return (page_map_entry(address) & 0xff) != 0; }

FAST uintptr_t first_page_of(const struct span *span) { return ((uintptr_t)span + span->first) & ~(page_size() - 1); }

FAST struct slot slot_at(uintptr_t address) {
  uint32_t entry = page_map_entry(address);
  uintptr_t base = ((address >> GRANULE_BITS) - (entry >> 8)) << GRANULE_BITS;
  struct slot slot = {.span = (struct span *)base, .size_class = entry & 0xff};
  if (LIKELY(slot.size_class - 1 < FIRST_PACKED_CLASS - 1)) {
    const struct size_class *class = &size_classes[slot.size_class];
    size_t index = ((uint64_t)(uint32_t)(address - base - class->first) * class->reciprocal) >> 40;
    if (UNLIKELY(address - base < class->first || index >= class->count)) return slot;
    slot.block = &slot.span->blocks[index];
    slot.start = base + class->first + index * class->stride;
  } else if (is_packed_class(slot.size_class)) {
    // The whole page is its slot's.
    size_t stride = size_classes[slot.size_class].stride;
    if (UNLIKELY(address - base < GRANULE)) return slot;
    size_t index = (address - base - (slot.span->first & ~(stride - 1))) >> __builtin_ctzll(stride);
    // Another thread may be retiring the span.
    if (UNLIKELY(index >= size_classes[slot.size_class].count)) return slot;
    slot.block = &slot.span->blocks[index];
    slot.start = base + slot.span->first + index * stride;
  } else if (slot.size_class == LARGE_CLASS && address - base >= slot.span->first) {
    slot.block = slot.span->blocks;
    slot.start = base + slot.span->first;
  }
  return slot;
}

// As the program asked for it.
FAST size_t block_size(struct slot slot) {
  return LIKELY(slot.size_class != LARGE_CLASS) ? slot.block->small_size : slot.span->large_size;
}

FAST size_t slot_capacity(struct slot slot) {
  return LIKELY(slot.size_class != LARGE_CLASS) ? size_classes[slot.size_class].capacity : slot.span->stride;
}

FAST uintptr_t object_in(struct slot slot) { return slot.start + slot.block->object_at * sizeof(uintptr_t); }

FAST bool is_dead(const struct block *block) { return block->state == BLOCK_HELD || block->state == BLOCK_REUSABLE; }

// After the records come a bit for each slot that is free, and then one for each that is closed (closing.c).
FAST uint64_t *free_bits_of(struct span *span) { return (uint64_t *)&span->blocks[span->count]; }
FAST uint64_t *closed_bits_of(struct span *span) { return free_bits_of(span) + (span->count + 63) / 64; }

// spans.c
struct span *new_span(unsigned size_class);
struct span *new_large_span(size_t capacity, size_t alignment);
void retire_span(struct span *);
void unmap_spare_spans(void);
// Bytes ever taken from the system, which tells when to look at the room that is left.
size_t heap_growth(void);
void note_heap_growth(size_t bytes);

// page_map.c
bool enter_span(struct span *);
void forget_span(const struct span *);
void mark_held(struct slot, bool held);
// Takes no lock. Stops when `visit` gives false.
void each_span(bool (*visit)(struct span *, void *context), void *context);

FAST struct slot slot_in_span(struct span *span, size_t index) {
  return (struct slot){&span->blocks[index], (uintptr_t)span + span->first + index * span->stride, span,
                       span->size_class};
}
