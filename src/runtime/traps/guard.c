#include "guard.h"

#include "pressure.h"

// A guard costs a few microseconds, so they are paid for from two purses, which sampling slowly refills.
enum {
  FIRST_BLOCKS = 4,  // of a site: paid from the first purse
  FIRST_LIBRARY_BLOCKS = 2,
  EARLY_BLOCKS = 32,  // paid from the second, and so are the rest up to BUSY_SITE while it is over half full
  FIRST_PURSE = 16384,
  EARLY_PURSE = 4096,
  SAMPLE_BITS = 13,
  MOST_UNTOUCHED = 32768,  // slots handed out for the sake of an address that no block had before
};

static int32_t first_purse = FIRST_PURSE, early_purse = EARLY_PURSE;
static size_t wasted_bytes, page_runs, untouched_taken;

size_t guard_waste(void) { return LOAD(wasted_bytes); }

static size_t waste_of(size_t size) { return round_up(MAX(size, 1), page_size()) - size; }

static bool pay(int32_t *purse, int32_t floor) {
  if (LOAD(*purse) <= floor) return false;
  ADD(*purse, -1);
  return true;
}

// Whether live guards take up less than so many tenths of what they may.
static bool has_room(size_t tenths) {
  size_t share = quarantine_budget() / (session->guard == GUARD_ALL ? 2 : 3);
  return guard_waste() < share / 10 * tenths && LOAD(page_runs) < os_page_run_limit() / 10 * tenths;
}

static bool deserves_sample(struct thread *thread) {
  thread->until_guard_sample = (1 << SAMPLE_BITS) / 2 + spread(thread->next_serial, SAMPLE_BITS);
  if (LOAD(first_purse) < FIRST_PURSE) ADD(first_purse, 1);
  if (LOAD(early_purse) < EARLY_PURSE / 2) ADD(early_purse, 1);
  return has_room(4);
}

// Room is kept for the first blocks of the user's own sites, where these bugs mostly are.
static bool deserves_guard(struct thread *thread, const struct site *site) {
  if (session->guard == GUARD_ALL || (site->near_app && site->allocations < FIRST_BLOCKS)) {
    bool granted = has_room(10) && (session->guard == GUARD_ALL || pay(&first_purse, 0));
    if (!granted) note_limit(LIMIT_GUARDS_FULL);
    return granted;
  }
  if (site->allocations >= BUSY_SITE) return deserves_sample(thread);
  if (!site->near_app)
    return site->allocations < FIRST_LIBRARY_BLOCKS && has_room(4) && pay(&first_purse, FIRST_PURSE / 2);
  return has_room(6) && pay(&early_purse, site->allocations < EARLY_BLOCKS ? 0 : EARLY_PURSE / 2);
}

SLOW uintptr_t take_guard_slot(struct thread *thread, struct site *site, size_t size) {
  if (!deserves_guard(thread, site)) return 0;
  unsigned size_class = FIRST_GUARD_CLASS;
  while (size_classes[size_class].capacity < size) size_class++;
  bool untouched = site->allocations < FIRST_BLOCKS && !is_memory_tight() && ADD(untouched_taken, 1) < MOST_UNTOUCHED;
  uintptr_t start = take_uncached_slot(size_class, untouched);
  if (!start) return 0;
  if (!os_open_pages(start, size_classes[size_class].capacity)) {
    return_uncached_slot(slot_at(start));
    note_limit(LIMIT_GUARDS_FULL);
    return 0;
  }
  ADD(wasted_bytes, waste_of(size));
  ADD(page_runs, 1);
  return start;
}

// Among guard slots an open one makes a run of its own; among large blocks a closed one does.
static size_t runs_made_by_closing(struct slot slot) { return slot.size_class == LARGE_CLASS ? 1 : (size_t)-1; }

void close_guarded_slot(struct slot slot) {
  if (!os_close_pages(slot.start, slot_capacity(slot))) return;
  slot.block->flags |= PAGES_CLOSED;
  ADD(page_runs, runs_made_by_closing(slot));
}

SLOW void end_guarded_life(struct slot slot, bool close) {
  if (slot.size_class != LARGE_CLASS) ADD(wasted_bytes, -waste_of(block_size(slot)));
  if (close && (slot.size_class != LARGE_CLASS || LOAD(page_runs) < os_page_run_limit())) close_guarded_slot(slot);
}

// An open slot stays open, so that a block that was not watched is not caught.
SLOW void release_guarded_slot(struct slot slot) {
  bool closed = slot.block->flags & PAGES_CLOSED;
  if (closed == (slot.size_class == LARGE_CLASS)) ADD(page_runs, -1);
  if (!closed && slot.size_class != LARGE_CLASS) os_discard_pages(slot.start, slot_capacity(slot));
}

bool reopen_guarded_slot(struct slot slot) {
  if (!os_open_pages(slot.start, slot_capacity(slot))) return false;
  uint8_t before = __atomic_fetch_and(&slot.block->flags, (uint8_t)~PAGES_CLOSED, __ATOMIC_ACQ_REL);
  if ((before & PAGES_CLOSED) && slot.block->state == BLOCK_HELD) ADD(page_runs, -runs_made_by_closing(slot));
  return true;
}
