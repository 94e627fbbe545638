// Follows native Swift objects, through the pointers that the Swift runtime offers to Instruments.
#pragma once

#include "../../os/base.h"

// Gives an address in the Swift runtime, or 0 if the process has none that can be hooked.
uintptr_t hook_swift_counting(void);
