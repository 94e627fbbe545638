// Programs repeat themselves, so a thread remembers its walks and guesses which one comes next.
// A guess is checked against every word that the walk depended on. Those reads are independent of
// each other, so the check is several times quicker than the walk, and it is never wrong.
#pragma once

#include "stack_walk.h"

enum { GUESS_BITS = 12, GUESS_WAYS = 4, MEMO_INDEX_BITS = 11, MEMO_UNITS = 24 * 1024 };

struct memo_check {
  uintptr_t address, value;
};

// Its checks follow it.
struct memo {
  uintptr_t sp;
  uint32_t stack;
  uint16_t check_count;
  uint16_t async_context_at;  // in words above `sp`, or 0
};

struct stack_memos {
  uintptr_t stack_top;  // or 0 if it is not known
  uint32_t last_stack;
  uint16_t used, unloads;
  uint16_t guesses[1 << GUESS_BITS][GUESS_WAYS];
  uint16_t by_stack[1 << MEMO_INDEX_BITS];
  struct stack_walk walk;
  union memo_unit {
    struct memo memo;
    struct memo_check check;
  } units[MEMO_UNITS];
};

// The number of the calling thread's stack. `caller`, a return address in it, only helps the guess.
uint32_t recall_stack(struct stack_memos *, uintptr_t caller);
