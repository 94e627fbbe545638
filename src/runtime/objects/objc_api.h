// The Objective-C runtime's functions, looked up in the process, so that one library serves
// programs with any of the three runtimes, or with none. Never call them from inside malloc or free.
#pragma once

#include "../os/os.h"
#include "../os/symbols.h"
#include "../records/types.h"

typedef void *objc_class, *objc_selector, *objc_method;
typedef void (*objc_imp)(void);

#define OBJC_FUNCTIONS(F)                                                     \
  F(objc_class, objc_lookUpClass, const char *)                               \
  F(int, objc_getClassList, objc_class *, int)                                \
  F(objc_class, objc_allocateClassPair, objc_class, const char *, size_t)     \
  F(void, objc_registerClassPair, objc_class)                                 \
  F(const char *, class_getName, objc_class)                                  \
  F(objc_class, class_getSuperclass, objc_class)                              \
  F(size_t, class_getInstanceSize, objc_class)                                \
  F(objc_method, class_getInstanceMethod, objc_class, objc_selector)          \
  F(bool, class_addMethod, objc_class, objc_selector, objc_imp, const char *) \
  F(void **, class_copyIvarList, objc_class, unsigned *)                      \
  F(objc_method *, class_copyMethodList, objc_class, unsigned *)              \
  F(const char *, ivar_getName, void *)                                       \
  F(ptrdiff_t, ivar_getOffset, void *)                                        \
  F(objc_selector, method_getName, objc_method)                               \
  F(const char *, method_getTypeEncoding, objc_method)                        \
  F(objc_imp, method_getImplementation, objc_method)                          \
  F(objc_imp, method_setImplementation, objc_method, objc_imp)                \
  F(objc_selector, sel_registerName, const char *)                            \
  F(const char *, sel_getName, objc_selector)

struct objc_api {
#define DECLARE(result, name, ...) result (*(name))(__VA_ARGS__);
  OBJC_FUNCTIONS(DECLARE)
#undef DECLARE
  // These may be missing.
  int (*objc_sizeof_type)(const char *);
  const char *(*NSGetSizeAndAlignment)(const char *, size_t *, size_t *);
  void (*update_gcc_dispatch_tables)(objc_class);
  // On GCC's runtime: whether the look-up now under way will end at the trap with no method added,
  // and a trapped message's stack with the frame that a tail call took from it.
  bool (*forwards_to_trap)(objc_selector);
  uint32_t (*stack_with_sender)(uintptr_t object, uint32_t stack);
  bool (*is_hidden_class)(objc_class);
  // On a runtime that counts references itself: whether it does for this class, and a call as it disposes of an
  // object, which gives whether that is by way of -dealloc.
  bool (*counts_instances_of)(objc_class);
  bool (*before_disposal)(void *object);
  // On a runtime whose -autorelease goes by its return address: takes the place of note_counting.
  bool (*note_autorelease)(void *object, uintptr_t caller);

  bool is_libobjc2;  // GNUstep's runtime, from version 2.0
};

extern struct objc_api objc;

// Looks in a handle from dlopen, or RTLD_DEFAULT. Gives whether the runtime is there.
bool find_objc_api(void *library);

FAST objc_class metaclass_of(objc_class cls) { return (objc_class)class_in_isa(word_at((uintptr_t)cls)); }

// Whether the runtime slipped the class between an object and the class that it was made with.
FAST bool is_hidden_class(objc_class cls) { return objc.is_hidden_class && objc.is_hidden_class(cls); }

void replace_method(objc_class, objc_method, objc_imp);
