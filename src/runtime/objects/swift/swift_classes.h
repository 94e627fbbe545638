// Reads Swift's metadata into the table of types.
#pragma once

#include "../../records/types.h"
#include "abi.h"

// Gives whether the Swift runtime has what is needed.
bool find_class_functions(void);

uint16_t describe_swift_class(uintptr_t metadata);

// The type of an object with this metadata, or 0. Call it from outside the runtime: Swift allocates to make a name.
FAST uint16_t swift_type_of(uintptr_t metadata) {
  uintptr_t kind = word_at(metadata);
  // Each closure has metadata of its own, with no name, so all of a kind share one type.
  uint16_t type = type_with_key(is_class_kind(kind) ? metadata : kind);
  return LIKELY(type) ? type : describe_swift_class(metadata);
}
