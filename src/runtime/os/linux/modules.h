#pragma once

#include <link.h>

#include "../os.h"

// The module's program header of this type, or NULL.
const ElfW(Phdr) * segment_of_type(const struct module *, uint32_t type);
