#pragma once

#include "../os/os.h"

// On x86-64 a call or jump through memory to an impossible address faults at the instruction, with
// the target in no register, and only the process can still read it. Gives 0 for anything else.
uint64_t branch_target_in_memory(const struct machine_state *);
