// A thread's slot holds its state, or nothing yet, or once it has ended its number, marked with THREAD_ENDED.
#pragma once

#include "os.h"

enum { THREAD_ENDED = 1 };

// What a thread's state starts with.
struct thread_head {
  volatile uint8_t locks_held;
};

FAST struct thread_head *own_thread_head(void) {
  uintptr_t slot = os_thread_slot();
  return slot & THREAD_ENDED ? NULL : (struct thread_head *)slot;
}
