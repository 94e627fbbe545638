// Replaces a function by its symbol alone, whatever macros, bodies or other names the headers give it.
//
// REPLACE(type, name, (parameters), (arguments)) begins the definition, and ORIGINAL(name) is the one replaced. A
// variadic function is defined with REPLACE_ONLY, and cannot call its original.
#pragma once

#include "os.h"

#ifdef __APPLE__

#define DECLARE_ORIGINAL(type, name, parameters, arguments)

#define REPLACE_ONLY(type, name, parameters)                                                       \
  extern type original_##name parameters __asm__(SYMBOL(name));                                    \
  static type replacement_##name parameters;                                                       \
  __attribute__((used, section("__DATA,__interpose"))) static const void *interposing_##name[] = { \
      (const void *)replacement_##name, (const void *)original_##name};                            \
  static type replacement_##name parameters

FAST void find_originals(void) {}

#else

struct original {
  const char *name;
  void *place;
};

// Until `find_originals`, the first call looks the function up.
#define DECLARE_ORIGINAL(type, name, parameters, arguments)                                                \
  static type first_call_of_##name parameters;                                                             \
  static __typeof__(first_call_of_##name) *original_##name = first_call_of_##name;                         \
  IN_LINKER_TABLE(replaced_functions) static struct original entry_for_##name = {#name, &original_##name}; \
  __attribute__((cold)) static type first_call_of_##name parameters {                                      \
    original_##name = dlsym(RTLD_NEXT, #name);                                                             \
    return original_##name arguments;                                                                      \
  }

#define REPLACE_ONLY(type, name, parameters)                \
  EXPORT type replacement_##name parameters __asm__(#name); \
  type replacement_##name parameters

// Call this at the start. Later a look-up could wait for the loader's lock, or free the text that dlerror gave.
void find_originals(void);

#endif

#define ORIGINAL(name) original_##name

#define REPLACE(type, name, parameters, arguments)    \
  DECLARE_ORIGINAL(type, name, parameters, arguments) \
  REPLACE_ONLY(type, name, parameters)
