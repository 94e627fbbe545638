#include "guard.h"

#include "../heap/closing.h"
#include "../heap/packed.h"
#include "../heap/spare_pages.h"
#include "pressure.h"

// A guard costs a few microseconds, so they are paid for from purses. Sampling slowly refills the last two.
enum {
  SHORT_RUN_PURSE = 25000,  // pays for every block while it lasts
  BYTES_PER_COIN = 16384,   // a large block's fresh pages cost time too
  FIRST_BLOCKS = 4,         // of a site: paid from the first purse
  FIRST_LIBRARY_BLOCKS = 2,
  EARLY_BLOCKS = 32,  // paid from the second, and so are the rest up to BUSY_SITE while it is over half full
  FIRST_PURSE = 16384,
  EARLY_PURSE = 4096,
  FIRST_COINS_PER_FORK = 8,
  SAMPLE_BITS = 13,
  MOST_UNTOUCHED = 32768,  // slots handed out for the sake of an address that no block had before
};

// An arena costs as much as a few hundred whole pages do, and each fork freezes it.
enum { PAGES_BEFORE_FIRST_ARENA = 256, PAGES_BEFORE_LATER_ARENA = 2048 };

static struct purses {
  int32_t short_run, first, early;
} own_purses = {SHORT_RUN_PURSE, FIRST_PURSE, EARLY_PURSE}, *purses = &own_purses;

bool run_is_short = true;
static size_t wasted_bytes, untouched_taken;
static int32_t pages_before_arena = PAGES_BEFORE_FIRST_ARENA;

void share_guard_purses(void) {
  struct purses *shared = purses == &own_purses ? map_pages_for_forks(sizeof *shared) : NULL;
  if (shared) {
    *shared = own_purses;
    STORE(purses, shared);
  }
  if (LOAD(purses->first) < FIRST_PURSE) ADD(purses->first, FIRST_COINS_PER_FORK);
  pages_before_arena = PAGES_BEFORE_LATER_ARENA;
}

size_t guard_waste(void) { return MIN(LOAD(wasted_bytes), quarantine_budget() / 2); }

bool are_mappings_short(void) {
  return session->guard == GUARD_ALL && closing_takes_mappings(FIRST_PACKED_CLASS) && !has_mappings_left(9);
}

static size_t waste_of(size_t size) { return round_up(MAX(size, 1), page_size()) - size; }

static bool pay(int32_t *purse, int32_t floor) {
  if (LOAD(*purse) <= floor) return false;
  ADD(*purse, -1);
  return true;
}

// Whether live blocks' whole pages waste less than so many tenths of what they may.
static bool has_room(size_t tenths) {
  size_t share = quarantine_budget() / (session->guard == GUARD_ALL ? 2 : 3);
  return LOAD(wasted_bytes) < share / 10 * tenths;
}

static bool pay_for_short_run(size_t size) {
  if (run_is_short && ADD(purses->short_run, -(int32_t)(1 + size / BYTES_PER_COIN)) <= 0) run_is_short = false;
  return run_is_short;
}

static bool deserves_sample(struct thread *thread) {
  thread->until_guard_sample = (1 << SAMPLE_BITS) / 2 + spread(thread->next_serial, SAMPLE_BITS);
  if (LOAD(purses->first) < FIRST_PURSE) ADD(purses->first, 1);
  if (LOAD(purses->early) < EARLY_PURSE / 2) ADD(purses->early, 1);
  return has_room(4);
}

// Room is kept for the first blocks of the user's own sites, where these bugs mostly are.
static bool deserves_guard(struct thread *thread, const struct site *site) {
  if (site->near_app && site->allocations < FIRST_BLOCKS) {
    bool granted = has_room(10) && pay(&purses->first, 0);
    if (!granted) note_limit(LIMIT_GUARDS_FULL);
    return granted;
  }
  if (site->allocations >= BUSY_SITE) return deserves_sample(thread);
  if (!site->near_app)
    return site->allocations < FIRST_LIBRARY_BLOCKS && has_room(4) && pay(&purses->first, FIRST_PURSE / 2);
  return has_room(6) && pay(&purses->early, site->allocations < EARLY_BLOCKS ? 0 : EARLY_PURSE / 2);
}

static uintptr_t take_packed_slot(struct thread *thread, size_t size, size_t alignment) {
  unsigned size_class = alignment <= column_width() ? packed_class_for(size) : 0;
  if (!size_class) return 0;
  if (!thread->caches[size_class].count) {
    if (pay(&pages_before_arena, 0) && !has_open_arena()) return 0;
    if (!may_make_arena()) return 0;
    watch_memory_room(thread, 0);
  }
  return take_slot(thread->caches, size_class);
}

static uintptr_t take_whole_pages(struct thread *thread, size_t size, bool untouched) {
  unsigned size_class = FIRST_GUARD_CLASS;
  while (size_classes[size_class].capacity < size) size_class++;
  watch_memory_room(thread, 0);
  struct slot slot = slot_at(take_uncached_slot(size_class, untouched));
  if (!slot.block) return 0;
  bool is_open = closing_takes_mappings(size_class) && !(slot.block->flags & PAGES_CLOSED);
  if (!is_open && !open_slot(slot)) {
    return_uncached_slot(slot);
    return 0;
  }
  ADD(wasted_bytes, waste_of(size));
  return slot.start;
}

static bool wants_new_address(const struct site *site) {
  return site->allocations < FIRST_BLOCKS && !is_memory_tight() && ADD(untouched_taken, 1) < MOST_UNTOUCHED;
}

SLOW uintptr_t take_guard_slot(struct thread *thread, struct site *site, size_t size, size_t alignment) {
  bool all = session->guard == GUARD_ALL, every_block = all || pay_for_short_run(size);
  if (!every_block && !deserves_guard(thread, site)) return 0;
  // A finding at an address that no other block has had is certain.
  bool untouched = wants_new_address(site);
  uintptr_t start = untouched && has_reused_packed_slots ? 0 : take_packed_slot(thread, size, alignment);
  if (start) return start;
  bool fits = !every_block || has_room(all || untouched ? 10 : 6) || (all && is_memory_plentiful(LOAD(wasted_bytes)));
  start = fits ? take_whole_pages(thread, size, untouched) : 0;
  if (!start && all) note_limit(LIMIT_GUARD_ALL_STOPPED);
  return start;
}

void note_guarded_resize(struct slot slot, size_t size) {
  if (!is_packed_class(slot.size_class)) ADD(wasted_bytes, waste_of(size) - waste_of(block_size(slot)));
}

SLOW bool end_guarded_life(struct slot slot, bool close) {
  if (slot.size_class < FIRST_PACKED_CLASS) ADD(wasted_bytes, -waste_of(block_size(slot)));
  if (!close) return false;
  bool may_close = !closing_takes_mappings(slot.size_class) || has_mappings_left(10);
  if (may_close && slot.size_class == LARGE_CLASS) {
    keep_spare_pages(slot.span);
    forget_moved_pages(slot.span);
  }
  bool closed = may_close && close_slot(slot);
  if (!closed && session->guard == GUARD_ALL) note_limit(LIMIT_GUARD_ALL_STOPPED);
  return closed;
}
