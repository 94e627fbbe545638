// What free and realloc do with a pointer that is not the start of one of our live blocks.
#pragma once

#include "../heap/heap.h"

// A large block's record goes with its pages. A copy of the latest ones lets a second free be named as one.
void remember_large_block(const struct span *);

void free_other_pointer(void *pointer, uintptr_t caller);
void *reallocate_other_pointer(void *pointer, size_t size, uintptr_t caller);
