// Copies what is needed of Objective-C classes into the table of types.
#pragma once

#include "../records/types.h"
#include "objc_api.h"

// Enough for free to know its instances. It is safe while classes are still being loaded.
uint16_t list_class(objc_class);
void list_all_classes(void);

// Also its instance variables, and its superclasses'.
uint16_t describe_class_slowly(objc_class);

FAST uint16_t describe_class(objc_class cls) {
  uint16_t type = type_with_key((uintptr_t)cls);
  return LIKELY(types[type].described) ? type : describe_class_slowly(cls);
}
