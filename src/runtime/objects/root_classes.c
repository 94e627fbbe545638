// Replaces the methods with which NSObject and NSProxy make, count and end their instances.
#include "classes.h"
#include "objects.h"

// Only +allocWithZone: uses the third argument.
typedef void *(*method_code)(void *self, objc_selector, void *zone);

enum hooked { HOOKED_ALLOC, HOOKED_DEALLOC, HOOKED_RETAIN, HOOKED_RELEASE, HOOKED_AUTORELEASE, HOOKED_COUNT };
enum { ROOT_CLASSES = 2 };
static method_code originals[ROOT_CLASSES][HOOKED_COUNT];

FAST void *on_counting(method_code original, enum event_kind kind, void *self, objc_selector command,
                       uintptr_t caller) {
  if (UNLIKELY(!note_counting(self, kind, caller))) return NULL;
  set_counted_object(self);
  void *result = original(self, command, NULL);
  set_counted_object(NULL);
  return result;
}

FAST void *on_method(int root, enum hooked which, void *self, objc_selector command, void *zone, uintptr_t caller) {
  method_code original = originals[root][which];
  switch (which) {
    case HOOKED_ALLOC:
      self = original(self, command, zone);
      note_object_made(self);
      return self;
    case HOOKED_DEALLOC:
      set_counted_object(NULL);
      return note_object_ending(self, true) ? original(self, command, NULL) : NULL;
    case HOOKED_AUTORELEASE:
      if (!objc.note_autorelease) return on_counting(original, EVENT_AUTORELEASE, self, command, caller);
      // This must stay a tail call.
      return objc.note_autorelease(self, caller) ? original(self, command, NULL) : NULL;
    default:
      return on_counting(original, (enum event_kind)(which - HOOKED_RETAIN + EVENT_RETAIN), self, command, caller);
  }
}

#define DEFINE_HOOK(root, which)                                                      \
  static void *hook_##root##_##which(void *self, objc_selector command, void *zone) { \
    return on_method(root, HOOKED_##which, self, command, zone, CALLER);              \
  }
#define NAME_HOOK(root, which) hook_##root##_##which,
#define EACH_HOOK(F, root) F(root, ALLOC) F(root, DEALLOC) F(root, RETAIN) F(root, RELEASE) F(root, AUTORELEASE)

EACH_HOOK(DEFINE_HOOK, 0)
EACH_HOOK(DEFINE_HOOK, 1)

void hook_root_classes(void) {
  static const char *const roots[ROOT_CLASSES] = {"NSObject", "NSProxy"};
  static const char *const selectors[HOOKED_COUNT] = {"allocWithZone:", "dealloc", "retain", "release", "autorelease"};
  static const method_code replacements[ROOT_CLASSES][HOOKED_COUNT] = {{EACH_HOOK(NAME_HOOK, 0)},
                                                                       {EACH_HOOK(NAME_HOOK, 1)}};
  static bool claimed[ROOT_CLASSES];
  for (int root = 0; root < ROOT_CLASSES; root++) {
    objc_class cls = objc.objc_lookUpClass(roots[root]);
    if (!cls || __atomic_test_and_set(&claimed[root], __ATOMIC_ACQ_REL)) continue;
    // Its methods' names are copied while they still have their own code.
    describe_class(cls);
    for (int which = 0; which < HOOKED_COUNT; which++) {
      objc_class owner = which == HOOKED_ALLOC ? metaclass_of(cls) : cls;
      objc_method method = objc.class_getInstanceMethod(owner, objc.sel_registerName(selectors[which]));
      if (!method) continue;
      originals[root][which] = (method_code)(void *)objc.method_getImplementation(method);
      replace_method(owner, method, (objc_imp)(void *)replacements[root][which]);
    }
  }
}
