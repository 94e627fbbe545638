// `swift test` and `swift run` pass the environment, and so the runtime, on to all that they start.
#pragma once

#include "../../os/base.h"

// Whether this process is the package manager, the compiler or something that they run in order to build.
bool is_swift_tool(void);
