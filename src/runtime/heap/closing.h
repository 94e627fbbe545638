// Closes and opens the pages of a slot that has its own, and counts the mappings that this takes.
#pragma once

#include "heap.h"

// Whether closing a slot of this class splits a mapping. If so, its slots are open unless they hold a dead block.
// If not, a slot stays closed until it is handed out again.
bool closing_takes_mappings(unsigned size_class);
// Whether the runs of closed pages that take mappings are fewer than so many tenths of what they may be.
bool has_mappings_left(size_t tenths);

// These keep PAGES_CLOSED true to the pages. They are safe in a signal handler.
bool close_slot(struct slot);
bool open_slot(struct slot);
// Closes an open slot and keeps its contents. Only a few can be hidden at a time.
bool hide_slot(struct slot);
bool is_hidden(struct slot);
// As a slot goes back to its span.
void release_own_pages(struct slot);

// Opens packed slots that are about to be handed out, with one call for each run of them.
bool open_packed_slots(const uintptr_t *starts, size_t count);
// For a packed span whose view has been mapped afresh.
void restore_closed_slots(struct span *);
