// The three operations that every allocator entry point comes down to. `caller` is the entry point's CALLER.
#pragma once

#include "../heap/heap.h"

// The alignment is a power of two. They set errno and give NULL when there is no memory.
void *allocate(size_t size, size_t alignment, bool zeroed, uintptr_t caller);
void *reallocate(void *pointer, size_t size, uintptr_t caller);
void deallocate(void *pointer, uintptr_t caller);

// The size that the program asked for, or 0 if this is not the start of a live block of ours.
size_t allocated_size(const void *pointer);

// Fills a dead block as the options say, and gives a dead object the class that traps its messages.
void dress_dead_block(struct slot);
