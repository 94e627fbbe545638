// Stores each distinct stack once, under a small number, with no lock. Number 0 is no stack.
#pragma once

#include "../os/pages.h"
#include "stack_walk.h"

// A place in the program that allocates. Its figures are only guides, so races on them do no harm.
struct site {
  uint32_t key;
  uint32_t freed_bytes;  // of late: it is halved each time the quarantine turns over
  uint16_t turnover;
  uint16_t allocations;  // stops once it has reached BUSY_SITE
  bool near_app;         // the user's own code is among the innermost frames
};

enum { BUSY_SITE = 1024, STACK_UNIT = 16, SITE_BITS = 15 };

struct stack {
  uint32_t next, hash;
  uint32_t written_in;  // the last report that has it
  uint16_t site;
  uint16_t unloads;  // how often code had been unloaded when it was taken
  uint8_t depth;
  bool truncated, exact;
  uintptr_t pcs[];
};

extern struct arena stack_arena;
extern struct site sites[1 << SITE_BITS];

uint32_t store_stack(const struct stack_walk *, bool exact);

FAST struct stack *stack_numbered(uint32_t number) { return arena_at(&stack_arena, (size_t)number * STACK_UNIT); }

// Site 0 stands for all that are unknown.
FAST struct site *site_of(uint32_t stack) { return &sites[LIKELY(stack) ? stack_numbered(stack)->site : 0]; }

// The same for all stacks that agree from the innermost frame to the first in the user's own code.
uint64_t place_of(uint32_t stack);
// The same for all stacks that agree in that frame alone.
uint64_t app_place_of(uint32_t stack);
