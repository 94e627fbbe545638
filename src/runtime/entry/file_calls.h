// For the system calls that take a list of buffers.
#pragma once

#include <sys/uio.h>

#include "calls.h"

void check_parts(struct opened_blocks *call, const char *function, const struct iovec *, size_t count, enum access);

// Its parameters include `parts` and `count`.
// NOLINTBEGIN(bugprone-macro-parentheses)
#define CHECKED_PARTS(name, parameters, arguments, access)   \
  REPLACE(ssize_t, name, parameters, arguments) {            \
    CALL(call);                                              \
    check_parts(&call, #name, parts, (size_t)count, access); \
    return ORIGINAL(name) arguments;                         \
  }
// NOLINTEND(bugprone-macro-parentheses)
