// Finds a language runtime's own functions, wherever its library was loaded.
#pragma once

#include "../../os/os.h"

// A handle that keeps the library loaded, or NULL.
void *library_at(uintptr_t address);

void *find_replaced(const char *name);

// As REAL, for a function of a library that dlopen may have loaded privately.
#define REPLACED(name)                                \
  ({                                                  \
    static __typeof__(name) *real;                    \
    if (UNLIKELY(!real)) real = find_replaced(#name); \
    real;                                             \
  })
