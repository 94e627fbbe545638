// Hooks for Apple's Objective-C runtime. Replacing NSObject's -retain and +allocWithZone:, which
// root_classes.c does, makes the runtime give up its fast paths and send those messages for ARC too.
// Native Swift objects never come this way, and are followed by swift/swift_counting.c.
#include <dlfcn.h>

#include "../classes.h"
#include "../language.h"
#include "../objects.h"
#include "../swift/darwin/objc_unowned.h"
#include "../zombies.h"
#include "core_foundation.h"
#include "hand_off.h"

static bool is_attached;
static bool (*original_retain_weak)(void *self, objc_selector);

// For a class whose name has a module, as Swift's have, dots come first.
static bool is_observing_class(objc_class cls) {
  const char *name = objc.class_getName(cls);
  return starts_with(name + strspn(name, "."), "NSKVONotifying_");
}

static bool note_autorelease(void *object, uintptr_t caller) {
  meet_bridged_object(object);
  if (!note_counting(object, EVENT_AUTORELEASE, caller)) return false;
  note_any_hand_off(object, caller);
  return true;
}

// Reading a weak reference retains with this message, and releases with the usual one.
static bool retain_weak_reference(void *self, objc_selector command) {
  bool retained = original_retain_weak(self, command);
  if (retained) note_counting(self, EVENT_RETAIN, CALLER);
  return retained;
}

static void hook_weak_reads(void) {
  objc_class cls = objc.objc_lookUpClass("NSObject");
  objc_method method = objc.class_getInstanceMethod(cls, objc.sel_registerName("retainWeakReference"));
  if (!method) return;
  original_retain_weak = (void *)objc.method_getImplementation(method);
  replace_method(cls, method, (objc_imp)(void *)retain_weak_reference);
}

// Classes are met as their instances are made. Listing them would realize every class of every framework.
static void start_apple_objc(void) {
  static bool claimed;
  if (__atomic_test_and_set(&claimed, __ATOMIC_ACQ_REL)) return;
  const uintptr_t *mask = find_symbol(RTLD_DEFAULT, "objc_debug_isa_class_mask");
  if (!mask || !find_objc_api(RTLD_DEFAULT)) return;
  isa_class_mask = *mask;
  objc.is_hidden_class = is_observing_class;
  objc.note_autorelease = note_autorelease;
  announce_objc(RTLD_DEFAULT);
  find_hand_off_functions();
  watch_objects();
  hook_bridged_classes();
  hook_weak_reads();
  STORE(is_attached, true);
}

LANGUAGE_RUNTIME(apple_objc) = {.start = start_apple_objc};

// Foundation makes some objects with this. If one counts for itself, its history does not add up, and says so.
INTERPOSE(void *, class_createInstance, objc_class cls, size_t extra_bytes) {
  void *object = REAL(class_createInstance)(cls, extra_bytes);
  if (!object || !LOAD(is_attached)) return object;
  // NSProxy and the bridged classes come with Foundation, which dlopen may just have loaded.
  if (!type_with_key((uintptr_t)cls)) {
    hook_root_classes();
    hook_bridged_classes();
  }
  note_object_made(object);
  return object;
}

// The system's classes end their -dealloc with this. NSObject's own does not come here.
INTERPOSE(void *, object_dispose, void *object) {
  struct module caller;
  if (LOAD(is_attached) && !note_object_ending(object, os_module_at(CALLER, &caller) && !caller.app)) return NULL;
  return REAL(object_dispose)(object);
}

// The runtime would ask a zombie with its weak table locked, and abort at the answer.
INTERPOSE(void *, objc_storeWeak, void **place, void *object) {
  note_weak_referent(place, object);
  return REAL(objc_storeWeak)(place, weak_referent(object));
}

INTERPOSE(void *, objc_initWeak, void **place, void *object) {
  note_weak_referent(place, object);
  return REAL(objc_initWeak)(place, weak_referent(object));
}
