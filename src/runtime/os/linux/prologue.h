// Swift gives no unwind table to a function that calls only its runtime, and Debian's Foundation has no frame pointers
// either. Following the frame pointer from there would skip the caller, which is the user's own line.
#pragma once

#include "../os.h"

// Reads the rule from the x86-64 code around `pc`, the last byte of a call. Gives false unless that is plainly in a
// function with no frame pointer.
bool rule_from_prologue(uintptr_t pc, struct frame_rule *);
