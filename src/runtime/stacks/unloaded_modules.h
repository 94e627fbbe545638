// Remembers libraries that were unloaded, since a stored stack may pass through one, and another
// library may have its addresses by the time of the report.
#pragma once

#include "../os/os.h"

extern uint16_t unload_count;

struct known_module {
  struct module module;
  struct module_identity identity;
};

// The module that had the address when `unload_count` was `unloads`. False if there was none, or it is not known.
bool module_at_the_time(uintptr_t address, uint16_t unloads, struct module *, const struct module_identity **unloaded);

// Call this with LOCK_MODULES held, before `unload_count` goes up.
void keep_unloaded(const struct known_module *);
