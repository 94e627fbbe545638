// On Linux, Swift 6.3 clears a value's top bits before it calls the hook of swift_retain. The letters of a short
// string, or the address of a literal one, then pass for an object (swiftlang/swift#88924).
#pragma once

#include "../../os/base.h"

// Tries this Swift runtime, whose hooks must be switched on. `hook` is _swift_retain.
bool makes_false_retains(void **hook);

// Whether such a runtime's value is an object that must be counted. A static one is immortal, so it need not be.
bool is_mortal_object(uintptr_t value);
