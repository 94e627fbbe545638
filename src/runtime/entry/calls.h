// Checks what the C library and the system are given. They would read a freed block that has no guard in silence, and
// a system call fails on a guarded one with no signal.
#pragma once

#include "../heap/heap.h"
#include "../os/interpose.h"
#include "../traps/fill.h"
#include "reopen.h"

FAST void end_call(struct opened_blocks *call) {
  if (UNLIKELY(call->count)) close_opened_blocks(call);
}

#define CALL(name)                                              \
  struct opened_blocks name __attribute__((cleanup(end_call))); \
  (name).count = 0

// A pointer that a function follows, unless the size is 0.
struct use {
  const void *pointer;
  bool is_followed;
  enum access access;
};

#define READS(pointer, size) ((struct use){pointer, (size) != 0, ACCESS_READ})
#define WRITES(pointer, size) ((struct use){pointer, (size) != 0, ACCESS_WRITE})
#define STRING(pointer) READS(pointer, 1)

// Reports the use of a dead block. If the program is to go on, the block is open until the end of the CALL.
void check_use(struct opened_blocks *call, const char *function, struct use);

bool is_either_held(struct use, struct use);

// For a function that is sure to touch the memory. Its contents show a fill, and the record is often out of the cache.
FAST bool may_be_held(struct use use) {
  uint8_t size_class = (uint8_t)page_map_entry((uintptr_t)use.pointer);
  if (!size_class || !use.is_followed) return false;
  if (size_class >= SMALL_CLASSES) return UNLIKELY(is_marked_held((uintptr_t)use.pointer));
  return UNLIKELY(some_lack_fill || looks_filled((uintptr_t)use.pointer));
}

FAST bool may_either_be_held(struct use a, struct use b) { return may_be_held(a) || may_be_held(b); }

// The usual path ends in a jump to the original, and the other is kept out of its way.
#define CHECK_TWO_USES(test, shown, type, name, parameters, arguments, first, second, ...) \
  static type checked_##name parameters;                                                   \
  REPLACE(type, name, parameters, arguments) {                                             \
    if (UNLIKELY(test(first, second))) return checked_##name arguments;                    \
    return ORIGINAL(name) arguments;                                                       \
  }                                                                                        \
  SLOW __attribute__((cold)) static type checked_##name parameters {                       \
    CALL(call);                                                                            \
    check_use(&call, #shown, first);                                                       \
    check_use(&call, #shown, second);                                                      \
    return ORIGINAL(name) arguments;                                                       \
  }

// After the type and the name come the parameters, the arguments, and one or two uses.
#define CHECKED(type, name, ...) CHECKED_AS(name, type, name, __VA_ARGS__)
// For a variant, which the program's source calls by the name that is `shown`.
#define CHECKED_AS(shown, ...) CHECK_TWO_USES(is_either_held, shown, __VA_ARGS__, READS(NULL, 0), )
// For the few that programs call all the time.
#define CHECKED_INLINE(type, name, ...) \
  CHECK_TWO_USES(may_either_be_held, name, type, name, __VA_ARGS__, READS(NULL, 0), )
