// Lets one instruction use a closed block, and then closes the block again, so that its next use is found too.
//
// The processor's own single step is the debugger's, and arm64 gives a program none. So a copy of the instruction runs
// at the end of a page, after which there is no code, and the fault that follows is the end of the step. On x86-64 the
// copy starts one byte long, and grows for as long as the processor asks for more.
#pragma once

#include "../heap/thread.h"

// Opens the block. Where the instruction cannot be stepped, or has used the block too often, it stays open.
bool step_over_use(struct thread *, struct slot, const struct fault *, void *context);

// Call this first at each signal. Gives whether it was a part of a step. If not, the context is as if there were none.
bool continue_step(struct thread *, const siginfo_t *, void *context);
