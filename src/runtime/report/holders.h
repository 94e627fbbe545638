// Searches live blocks, globals and the calling thread's stack for pointers into some blocks. It takes no lock.
#pragma once

#include "../heap/heap.h"

enum holder_place { HELD_IN_BLOCK, HELD_IN_GLOBAL, HELD_IN_STACK };
enum { MOST_HOLDERS = 32 };

struct holders {
  size_t count;
  bool incomplete;
  struct holder {
    enum holder_place place;
    uintptr_t address;
    uintptr_t pc, sp, fp, frame_end;  // in a stack: its frame's
    uint16_t thread;
  } list[MOST_HOLDERS];
};

struct thread;

// Gives one result for each slot. With a thread, the frames of its latest walk are searched too.
void find_holders(const struct slot *slots, struct holders *results, size_t count, const struct thread *);
