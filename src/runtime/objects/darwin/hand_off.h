// ARC takes a returned object straight from -autorelease, with no pool and no retain, if the caller's next instructions
// ask for that.
#pragma once

#include "../../os/base.h"

void find_hand_off_functions(void);
// Call this once the autorelease has been recorded, and before it is made.
void note_any_hand_off(void *object, uintptr_t return_address);

// The function to which the code at a return address hands the returned object, or 0.
uintptr_t x86_function_given_result(uintptr_t return_address);
uintptr_t arm64_function_given_result(uintptr_t return_address);
