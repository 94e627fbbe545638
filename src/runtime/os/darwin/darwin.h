// What the files of this folder share. docs/objective-c-runtimes.md gives the source of what they assume.
#pragma once

#include "../os.h"

enum { IS_MAC = __is_target_os(macos), IS_SIMULATOR = __is_target_environment(simulator) };

// process.c
void start_darwin(void);

// modules.c
void list_modules(void);
// The module's __unwind_info section, or NULL.
const void *unwind_info_of(const struct module *);

// memory.c
void watch_memory_pressure(void);
