// Hooks for GNUstep's Foundation, and for the GNU Objective-C runtimes under it.
#include "../../classes.h"
#include "../../language.h"
#include "../../objects.h"
#include "../replaced.h"

static bool may_attach, is_attached, has_foundation;
static struct module foundation;

SLOW static void attach(void *library) {
  static bool claimed;
  KEEP_ERRNO;
  if (!find_objc_api(library) || __atomic_test_and_set(&claimed, __ATOMIC_ACQ_REL)) return;
  announce_objc(library);
  list_all_classes();
  watch_objects();
  STORE(is_attached, true);
}

static void start_gnu_objc(void) {
  may_attach = true;
  attach(RTLD_DEFAULT);
}

LANGUAGE_RUNTIME(gnu_objc) = {.start = start_gnu_objc};

// `replaced` is a function of the runtime, or of a library that links it.
FAST bool is_ready(const void *replaced) {
  if (UNLIKELY(!LOAD(is_attached)) && may_attach) attach(library_at((uintptr_t)replaced));
  return LOAD(is_attached);
}

INTERPOSE(void *, NSAllocateObject, objc_class cls, size_t extra_bytes, void *zone) {
  __typeof__(NSAllocateObject) *replaced = REPLACED(NSAllocateObject);
  bool ready = is_ready(replaced);
  if (UNLIKELY(!has_foundation) && ready) {
    has_foundation = os_module_at((uintptr_t)replaced, &foundation);
    hook_root_classes();
  }
  void *object = replaced(cls, extra_bytes, zone);
  if (ready) note_object_made(object);
  return object;
}

// Many of Foundation's own classes end their -dealloc with this, and not with [super dealloc].
INTERPOSE(void, NSDeallocateObject, void *object) {
  if (is_attached && !note_object_ending(object, CALLER >= foundation.start && CALLER < foundation.end)) return;
  REPLACED(NSDeallocateObject)(object);
}

// NSDeallocateObject spoils the isa just before it frees. A thread that came in between would crash with no object to
// show.
INTERPOSE(objc_class, object_setClass, void *object, objc_class cls) {
  if (UNLIKELY((uintptr_t)cls == 0xdeadface) && is_being_deallocated(object)) return *(objc_class *)object;
  return REPLACED(object_setClass)(object, cls);
}

// Classes with a -retain and -release of their own count with these two.
INTERPOSE(void, NSIncrementExtraRefCount, void *object) {
  if (note_counting(object, EVENT_RETAIN, CALLER)) REPLACED(NSIncrementExtraRefCount)(object);
}

INTERPOSE(unsigned char, NSDecrementExtraRefCountWasZero, void *object) {
  return note_counting(object, EVENT_RELEASE, CALLER) ? REPLACED(NSDecrementExtraRefCountWasZero)(object) : 0;
}

// A root class that counts for itself gives its objects a class but no history.
INTERPOSE(void *, class_createInstance, objc_class cls, size_t extra_bytes) {
  __typeof__(class_createInstance) *replaced = REPLACED(class_createInstance);
  void *object = replaced(cls, extra_bytes);
  if (!is_ready(replaced)) return object;
  if (objc.counts_instances_of && object && (has_foundation || objc.counts_instances_of(cls)))
    note_object_made(object);
  else
    note_object_class(object);
  return object;
}

INTERPOSE(void *, object_dispose, void *object) {
  if (is_attached && !note_object_ending(object, objc.before_disposal && objc.before_disposal(object))) return NULL;
  return REPLACED(object_dispose)(object);
}

// Each compiled file of GCC's runtime calls this as it loads. Free must know its classes too, in
// case one makes its instances with calloc.
// NOLINTNEXTLINE(bugprone-reserved-identifier)
INTERPOSE(void, __objc_exec_class, void *module) {
  REPLACED(__objc_exec_class)(module);
  if (is_attached) list_all_classes();
}
