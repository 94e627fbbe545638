// What the runtime offers a debugger: answers about addresses.
#pragma once

#include "../os/base.h"

void publish_to_debugger(void);
