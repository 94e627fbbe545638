// Packed slots have a virtual page each, which can be closed, but share their physical pages with others.
//
// An arena's physical pages are cut into sheets of PACKED_SLOTS pages, and each page into 64 columns. A span takes a
// few neighbouring columns of one sheet, so its slots are one to a page, all at the same offset. The arena is mapped
// once for each column, and a span is seen through the view of its first one. So no two slots share a virtual page.
// The spans' headers are private memory, in front of the views.
#pragma once

#include "../os/pages.h"
#include "../os/views.h"
#include "heap.h"

// The outer columns stay empty, so that a small overrun stays in its block's own virtual page.
enum { PACKED_SLOTS = 128, COLUMNS = 64, FIRST_COLUMN = 1, LAST_COLUMN = 62, MOST_SHEETS = 128, MOST_ARENAS = 255 };

struct sheet {
  uint64_t used, ever_used;  // a bit for each column
};

struct packed_arena {
  uintptr_t start;  // or 0 if this entry is spare
  struct shared_pages pages;
  size_t sheet_count, next_sheet, spans_out;
  size_t private_views;  // from the first on
  bool frozen;           // it gives out no more slots, as its pages are no longer shared among its views
  bool trimmed;          // only its spans are still mapped
  struct sheet sheets[MOST_SHEETS];
};

extern struct packed_arena packed_arenas[MOST_ARENAS];
extern size_t packed_arena_count;

FAST bool is_open_arena(const struct packed_arena *arena) { return arena->start && !arena->frozen; }

FAST size_t column_width(void) { return page_size() / COLUMNS; }
FAST size_t sheet_length(void) { return PACKED_SLOTS * page_size(); }

FAST struct span *packed_header(const struct packed_arena *arena, size_t sheet, size_t column) {
  return (struct span *)(arena->start + (sheet * COLUMNS + column) * GRANULE);
}

FAST uintptr_t packed_view(const struct packed_arena *arena, size_t column) {
  return (uintptr_t)packed_header(arena, arena->sheet_count, 0) + (column - FIRST_COLUMN) * arena->pages.length;
}

// The packed class for this size, or 0 if there is none.
unsigned packed_class_for(size_t size);
// Whether an arena is open already, and whether one might be made.
bool has_open_arena(void);
bool may_make_arena(void);

struct span *new_packed_span(unsigned size_class);
void retire_packed_span(struct span *);

// These need every lock.
void each_packed_span(struct packed_arena *, void (*visit)(struct span *, void *context), void *context);
bool map_views(const struct packed_arena *, size_t first_column);
void trim_arena(struct packed_arena *);
