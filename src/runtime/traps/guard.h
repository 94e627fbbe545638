// Gives some blocks pages of their own, which are closed when the block is freed.
#pragma once

#include "../heap/heap.h"
#include "../heap/thread.h"
#include "../os/session.h"
#include "../stacks/stack_store.h"

// Until its budget is spent, a run has every block guarded.
extern bool run_is_short;

// The start of an open guard slot, or 0 if this block is not to have one.
uintptr_t take_guard_slot(struct thread *, struct site *, size_t size, size_t alignment);

FAST bool may_get_guard(struct thread *thread, const struct site *site) {
  uint8_t guard = session->guard;
  if (guard != GUARD_AUTO) return guard == GUARD_ALL;
  return site->allocations < BUSY_SITE || run_is_short || thread->until_guard_sample-- == 0;
}

FAST bool has_own_pages(struct slot slot) { return slot.size_class >= FIRST_GUARD_CLASS; }

// Call this before a guarded block changes its size in place.
void note_guarded_resize(struct slot, size_t size);
// Call this as a block with pages of its own is freed. Gives whether they were closed.
bool end_guarded_life(struct slot, bool close);

// What live blocks waste by having whole pages, as far as it counts against the quarantine's budget.
size_t guard_waste(void);
// Whether freed blocks must leave the quarantine early, so that later ones can be closed.
bool are_mappings_short(void);

// From here on, this process and its forks pay for their guards from the same purses.
void share_guard_purses(void);
