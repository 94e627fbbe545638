// Walks a stack through code with no frame pointers. The rule for each return address is read
// from the unwind tables once, and from a cache after that.
#pragma once

#include "../os/os.h"

enum { MOST_FRAMES = 64, MOST_READS = 2 * MOST_FRAMES + 32 };

struct stack_walk {
  // The runtime's own frames are left out.
  size_t depth;
  bool truncated;
  uintptr_t pcs[MOST_FRAMES], fps[MOST_FRAMES], sps[MOST_FRAMES + 1];  // frame n lies between sps[n] and sps[n + 1]

  // The words of the stack on which the result depends, unless it is not `repeatable`.
  bool repeatable;
  size_t read_count;
  uintptr_t reads[MOST_READS];
};

// With `exact`, the frame was interrupted: its pc is not a return address, and its stack may be broken.
void walk_stack(struct stack_walk *, struct frame, bool exact, uintptr_t stack_top);

// Call this when code has been unloaded.
void forget_frame_rules(void);

extern uintptr_t own_code_start, own_code_size;

FAST bool is_own_code(uintptr_t pc) { return pc - own_code_start < own_code_size; }
