// Every call from a room to one above it. entry/hooks.c fills the table. It is constant, so the calls are direct.
#pragma once

#include "base.h"

struct thread;
struct damage;
struct stack_walk;

struct hooks {
  // Makes the allocator ready. The first call comes before there is a second thread.
  void (*set_up)(void);
  // A dead block's fill has been written to. It returns only if the program is to go on, or is exiting.
  void (*found_damage)(struct thread *, const struct damage *);
  // The system has asked for memory back.
  bool (*memory_is_short)(void);
  // For callers that are not on the thread's stack: see objects/swift/async_stacks.h.
  uintptr_t (*cut_at_async_frame)(struct stack_walk *);
  uint32_t (*add_async_callers)(uint32_t stack, uintptr_t context_place);
};

extern const struct hooks hooks;
