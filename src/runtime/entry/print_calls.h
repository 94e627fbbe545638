// The printf family. Its strings are found by reading the format.
#pragma once

#include <stdarg.h>

#include "calls.h"

void check_format(struct opened_blocks *call, const char *function, const char *format, va_list values);

#define LISTED(...) __VA_ARGS__

// Defines a function and its twin that takes a va_list. Their parameters end in `format`, and `use` is their target.
#define CHECKED_PRINT(shown, name, list_name, parameters, arguments, use)                    \
  REPLACE(int, list_name, (LISTED parameters, va_list values), (LISTED arguments, values)) { \
    CALL(call);                                                                              \
    check_use(&call, "v" #shown, use);                                                       \
    check_format(&call, "v" #shown, format, values);                                         \
    return ORIGINAL(list_name)(LISTED arguments, values);                                    \
  }                                                                                          \
  REPLACE_ONLY(int, name, (LISTED parameters, ...)) {                                        \
    va_list values;                                                                          \
    va_start(values, format);                                                                \
    CALL(call);                                                                              \
    check_use(&call, #shown, use);                                                           \
    check_format(&call, #shown, format, values);                                             \
    int length = ORIGINAL(list_name)(LISTED arguments, values);                              \
    va_end(values);                                                                          \
    return length;                                                                           \
  }
