#include "closing.h"

#include "../os/os.h"
#include "../os/pages.h"
#include "../os/views.h"

static size_t closed_runs;

static struct {
  bool was_used, busy;
  uintptr_t starts[256];
} hidden;

bool closing_takes_mappings(unsigned size_class) {
  return size_class == LARGE_CLASS || !os_has_guard_regions(is_packed_class(size_class));
}

bool has_mappings_left(size_t tenths) { return LOAD(closed_runs) < os_page_run_limit() / 10 * tenths; }

// Closed neighbours make one run. A bit for each slot, changed in one step, keeps the count right among threads.
static void count_runs(struct slot slot, bool closed) {
  if (!closing_takes_mappings(slot.size_class)) return;
  size_t index = (size_t)(slot.block - slot.span->blocks);
  uint64_t *word = &closed_bits_of(slot.span)[index / 64], bit = (uint64_t)1 << index % 64;
  uint64_t before =
      closed ? __atomic_fetch_or(word, bit, __ATOMIC_RELAXED) : __atomic_fetch_and(word, ~bit, __ATOMIC_RELAXED);
  if (closed == ((before & bit) != 0)) return;
  size_t new_runs = 1 - (size_t)__builtin_popcountll(before & (bit << 1 | bit >> 1));
  ADD(closed_runs, closed ? new_runs : -new_runs);
}

static bool set_pages_open(unsigned size_class, uintptr_t start, size_t size, bool open) {
  if (is_packed_class(size_class)) return open ? os_open_view_pages(start, size) : os_close_view_pages(start, size);
  // Guard regions would need a mark for each page of a large block.
  if (size_class == LARGE_CLASS) return open ? open_reserved_pages(start, size) : reserve_pages_at(start, size);
  return open ? os_open_pages(start, size) : os_close_pages(start, size);
}

// With guard regions the page between two slots is always closed. Without, it goes with the slot before it.
static bool set_slot_open(struct slot slot, bool open) {
  bool with_gap = is_packed_class(slot.size_class) || closing_takes_mappings(slot.size_class);
  size_t size = with_gap ? slot.span->stride : slot_capacity(slot);
  if (!set_pages_open(slot.size_class, slot.start & ~(page_size() - 1), size, open)) return false;
  count_runs(slot, !open);
  return true;
}

static void mark_open(struct block *block) {
  __atomic_fetch_and(&block->flags, (uint8_t)~PAGES_CLOSED, __ATOMIC_ACQ_REL);
}

// The mark comes first, for a fault in another thread to find.
bool close_slot(struct slot slot) {
  __atomic_fetch_or(&slot.block->flags, PAGES_CLOSED, __ATOMIC_ACQ_REL);
  if (set_slot_open(slot, false)) return true;
  mark_open(slot.block);
  return false;
}

// Threads that keep using one dead block take turns. The wait has an end, as a debugger may have stopped the other.
static void take_turn_to_hide(void) {
  enum { LONGEST_WAIT = 20000 };
  for (unsigned tries = 0; __atomic_test_and_set(&hidden.busy, __ATOMIC_ACQUIRE) && tries < LONGEST_WAIT; tries++)
    back_off(tries);
}

static uintptr_t *hidden_entry(uintptr_t start) {
  for (size_t index = 0; index < COUNT_OF(hidden.starts); index++)
    if (hidden.starts[index] == start) return &hidden.starts[index];
  return NULL;
}

bool is_hidden(struct slot slot) { return LOAD(hidden.was_used) && hidden_entry(slot.start); }

bool hide_slot(struct slot slot) {
  STORE(hidden.was_used, true);
  take_turn_to_hide();
  uintptr_t *entry = slot.block->flags & PAGES_CLOSED ? NULL : hidden_entry(0);
  if (entry) {
    *entry = slot.start;
    __atomic_fetch_or(&slot.block->flags, PAGES_CLOSED, __ATOMIC_ACQ_REL);
    hide_pages(slot.start & ~(page_size() - 1), slot.span->stride);
  }
  __atomic_clear(&hidden.busy, __ATOMIC_RELEASE);
  return entry != NULL;
}

bool open_slot(struct slot slot) {
  bool takes_turn = UNLIKELY(LOAD(hidden.was_used));
  if (takes_turn) take_turn_to_hide();
  uintptr_t *entry = takes_turn ? hidden_entry(slot.start) : NULL;
  if (entry && open_reserved_pages(slot.start & ~(page_size() - 1), slot.span->stride)) *entry = 0;
  bool is_open = !(entry && *entry) && set_slot_open(slot, true);
  if (is_open) mark_open(slot.block);
  if (takes_turn) __atomic_clear(&hidden.busy, __ATOMIC_RELEASE);
  return is_open;
}

// An open slot stays open, so that a block that was not watched is not caught.
void release_own_pages(struct slot slot) {
  if (UNLIKELY(is_hidden(slot))) open_slot(slot);
  bool closed = slot.block->flags & PAGES_CLOSED;
  if (slot.size_class == LARGE_CLASS)
    count_runs(slot, false);
  else if (closed && closing_takes_mappings(slot.size_class))
    open_slot(slot);
  else if (!closed && !is_packed_class(slot.size_class))
    os_discard_pages(slot.start, slot_capacity(slot));
}

static bool is_closed_at(uintptr_t start) {
  const struct block *block = slot_at(start).block;
  return block && (block->flags & PAGES_CLOSED);
}

// The starts are in falling order, as a cache has them.
bool open_packed_slots(const uintptr_t *starts, size_t count) {
  size_t page = page_size();
  for (size_t first = 0, last; first < count; first = last + 1) {
    bool closed = is_closed_at(starts[first]);
    for (last = first; last + 1 < count && starts[last + 1] == starts[last] - page; last++)
      closed |= is_closed_at(starts[last + 1]);
    uintptr_t start = starts[last] & ~(page - 1);
    size_t size = (last - first + 1) * page;
    if (closed && !os_open_view_pages(start, size)) return false;
    if (last > first) os_prepare_view_pages(start, size);
    for (size_t index = first; closed && index <= last; index++) {
      struct slot slot = slot_at(starts[index]);
      if (!slot.block) continue;
      mark_open(slot.block);
      count_runs(slot, false);
    }
  }
  return true;
}

static bool holds_closed_block(const struct span *span, size_t index) {
  return index < span->untouched && span->blocks[index].state == BLOCK_HELD &&
         (span->blocks[index].flags & PAGES_CLOSED);
}

void restore_closed_slots(struct span *span) {
  for (size_t first = 0, end; first < span->untouched; first = end + 1) {
    for (end = first; holds_closed_block(span, end);) end++;
    if (end > first) os_close_view_pages(first_page_of(span) + first * span->stride, (end - first) * span->stride);
  }
}
