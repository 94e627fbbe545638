// What the files on Linux's memory share. The numbers are missing from older headers.
#pragma once

#include "../base.h"

// A guard region closes pages without splitting their mapping: from Linux 6.13, and in a file from 6.15.
enum { POPULATE_WRITE = 23, GUARD_INSTALL = 102, GUARD_REMOVE = 103 };
// MREMAP_DONTUNMAP
enum { KEEP_SOURCE = 4 };

// From the oldest to the newest. LLDB_ZOMBIE_GUARD_METHOD turns the newer ones off.
enum kernel_feature { MOVING_PAGES = 1, GUARD_REGIONS };
bool is_allowed(enum kernel_feature);
