// Each object's retains, releases and autoreleases, in a chain of 64-byte cells. A long history
// keeps its first and last events, and a count for each call site of those between.
#pragma once

#include "../heap/heap.h"
#include "../os/pages.h"

enum event_kind { EVENT_RETAIN, EVENT_RELEASE, EVENT_AUTORELEASE };
static const char *const event_names[] = {"retain", "release", "autorelease"};

union history_entry {
  uint64_t bits;
  struct {
    uint64_t stack : 22, kind : 2, thread : 16;
    int64_t retain_count : 24;
  } event;
  struct {
    uint64_t stack : 22, kind : 2, count : 40;  // stack 0 takes the sites that there was no room for
  } site;
};

enum { CELL_ENTRIES = 7, HEAD_ENTRIES = 2 };

struct cell {
  uint32_t next;
  uint8_t used;
  uint8_t lock, incomplete, is_long;  // in the first cell only
  union {
    union history_entry entries[CELL_ENTRIES];
    // The first cell keeps these in place of its first entries.
    struct {
      uint32_t last;
      uint32_t seam;   // the cell after which events were folded
      uint32_t sites;  // a chain of their counts
      uint16_t cells;
      uint16_t site_cells;
    };
  };
};
_Static_assert(sizeof(struct cell) == 64, "a cell is a cache line");

extern struct arena cell_arena;

FAST struct cell *cell_numbered(uint32_t number) { return arena_at(&cell_arena, (size_t)number * sizeof(struct cell)); }

struct thread;

void start_history(struct thread *, struct block *);
void record_event(struct thread *, struct block *, enum event_kind, uintptr_t caller);
// The same, but it records nothing and gives false if another thread has just made the last release.
bool record_unless_ending(struct thread *, struct block *, enum event_kind, uintptr_t caller);
// For a language that counts some references unseen: `count` is the object's own, once the event has happened.
void record_event_with_count(struct thread *, struct block *, enum event_kind, uintptr_t caller, int count);
void free_history(struct thread *, struct block *);
// A lock that another thread held at a fork would never be released in the child.
void void_history_locks(void);

// The count after the latest event.
int retain_count_in(const struct cell *head);

FAST size_t history_bytes(const struct block *block) {
  if (!block->history) return 0;
  const struct cell *head = cell_numbered(block->history);
  return ((size_t)head->cells + head->site_cells) * sizeof *head;
}

FAST void prefetch_cell(uint32_t number) {
  if (number) __builtin_prefetch(cell_numbered(number), 1);
}
