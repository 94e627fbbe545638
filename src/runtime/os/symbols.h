#pragma once

#include <dlfcn.h>

#include "base.h"

// Like dlsym, but it leaves no error behind for the program's dlerror.
void *find_symbol(void *library, const char *name);
