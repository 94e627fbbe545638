// Copies what is needed of Objective-C classes into the table of types.
#pragma once

#include "objc_api.h"
#include "../records/types.h"

// Enough for free to know its instances. It is safe while classes are still being loaded.
uint16_t list_class(objc_class);
void list_all_classes(void);

// Also its instance variables, and its superclasses'.
uint16_t describe_class_slowly(objc_class);

FAST uint16_t describe_class(objc_class cls) {
  uint16_t type = type_with_key((uintptr_t)cls);
  return LIKELY(types[type].described) ? type : describe_class_slowly(cls);
}

// Gives a name to a function that a stripped library has no symbol for.
void name_function_at(uintptr_t pc, const char *name);

// Writes the name of the method that has this code, if it is one of a library's described classes.
struct text;
bool write_method_name(struct text *, uintptr_t pc);
