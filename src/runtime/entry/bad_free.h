// What free and realloc do with a pointer that is not the start of one of our live blocks.
#pragma once

#include "../heap/heap.h"

void free_other_pointer(void *pointer, uintptr_t caller);
void *reallocate_other_pointer(void *pointer, size_t size, uintptr_t caller);
