// A large block's record goes with its pages. A copy of the latest ones lets a second free be named as one.
#pragma once

#include "heap.h"

void remember_large_block(const struct span *);
struct slot departed_slot_at(uintptr_t start);
