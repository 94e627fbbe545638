// A stripped Foundation has no symbols for its methods, but its classes know them.
#pragma once

#include "../os/text.h"

struct method_names {
  struct method_names *next;
  const char *class_name;  // NULL for a plain function
  bool of_class;
  size_t count;
  struct {
    uintptr_t code;
    const char *selector;
  } methods[];
};

// The names must last for ever.
void add_method_names(struct method_names *);

// Gives a name to a function that a stripped library has no symbol for.
void name_function_at(uintptr_t pc, const char *name);

// Writes the name of the method that has this code, if it is one of a library's described classes.
bool write_method_name(struct text *, uintptr_t pc);
