// Every call from a room to one above it. entry/hooks.c fills the table. It is constant, so the calls are direct.
#pragma once

#include "base.h"

struct thread;
struct damage;

struct hooks {
  // Makes the allocator ready. The first call comes before there is a second thread.
  void (*set_up)(void);
  // A dead block's fill has been written to. It returns only if the program is to go on, or is exiting.
  void (*found_damage)(struct thread *, const struct damage *);
  // The system has asked for memory back.
  bool (*memory_is_short)(void);
};

extern const struct hooks hooks;
