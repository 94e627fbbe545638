// Gives some blocks pages of their own, which are closed when the block is freed.
#pragma once

#include "../heap/heap.h"
#include "../heap/thread.h"
#include "../os/session.h"
#include "../stacks/stack_store.h"

// The start of an open guard slot, or 0 if this block is not to have one.
uintptr_t take_guard_slot(struct thread *, struct site *, size_t size);

FAST bool may_get_guard(struct thread *thread, const struct site *site) {
  uint8_t guard = session->guard;
  if (guard != GUARD_AUTO) return guard == GUARD_ALL;
  return site->allocations < BUSY_SITE || thread->until_guard_sample-- == 0;
}

FAST bool has_own_pages(struct slot slot) { return slot.size_class >= FIRST_GUARD_CLASS; }

// Call these as a block with pages of its own is freed, and as it leaves quarantine.
void end_guarded_life(struct slot, bool close);
void release_guarded_slot(struct slot);

// Makes a closed block an ordinary dead one, so that the program can go on.
bool reopen_guarded_slot(struct slot);
// Undoes that, once a debugger has looked at the block.
void close_guarded_slot(struct slot);

// What live blocks waste by having whole pages. It counts against the quarantine's budget.
size_t guard_waste(void);
