// An async function's callers are not on the thread's stack. Each has a context in the task's memory, which leads to
// the next and says where that will resume.
#pragma once

#include "../../stacks/stack_walk.h"

void find_swift_concurrency(void);

// If the walk passes through an async function, cuts off the executor's frames beneath it, and gives the place where
// its frame keeps its context. Otherwise 0.
uintptr_t cut_at_async_frame(struct stack_walk *);

// The number of the stack with the async callers added.
uint32_t add_async_callers(uint32_t stack, uintptr_t context_place);
