#pragma once

#include <stdint.h>

// The entry of an __unwind_info section for the code at this offset from the image's header, or 0.
uint32_t compact_encoding_at(const void *unwind_info, uint32_t offset);
