#pragma once

#include "../../../os/os.h"

// Starts to follow objects, if the program has an Objective-C runtime. One that is loaded later is found on first use.
void start_gnu_objc(void);

// gnu_objc_look_up.c
void follow_gcc_look_ups(void *library);

void *find_replaced(const char *name);

// As REAL, for a function of a library that dlopen may have loaded privately.
#define REPLACED(name)                                \
  ({                                                  \
    static __typeof__(name) *real;                    \
    if (UNLIKELY(!real)) real = find_replaced(#name); \
    real;                                             \
  })
