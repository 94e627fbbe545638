// Every lock of the runtime, so that fork can take them all. None is on malloc's or free's usual path.
#pragma once

#include "base.h"

enum { MOST_SIZE_CLASSES = 108 };

// In the order in which they may be nested.
enum lock {
  LOCK_QUARANTINE,
  LOCK_SIZE_CLASS,
  LOCK_SPANS = LOCK_SIZE_CLASS + MOST_SIZE_CLASSES,
  LOCK_THREADS,
  LOCK_TYPES,
  LOCK_HISTORIES,
  LOCK_MODULES,
  LOCK_FOREVER,
  LOCK_COUNT,
};

void lock(unsigned which);
void unlock(unsigned which);
void lock_all(void);
void unlock_all(void);

// Waits a little, longer as `tries` grows.
void back_off(unsigned tries);
