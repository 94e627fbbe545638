// Hooks for GNUstep's Foundation, and for the GNU Objective-C runtimes under it.
#include "gnu_objc.h"

#include "../../classes.h"
#include "../../objects.h"
#include "../../../os/options.h"
#include "../../../stacks/stack_walk.h"
#include "../libobjc2/libobjc2.h"

static bool may_attach, is_attached, has_foundation;
static struct module foundation;

uintptr_t os_class_in_isa(uintptr_t isa) { return isa; }

uintptr_t os_isa_for(uintptr_t cls, uintptr_t object) {
  (void)object;
  return cls;
}

// A handle that keeps the library loaded, or NULL.
static void *library_at(uintptr_t address) {
  Dl_info about;
  return dladdr((void *)address, &about) ? REAL(dlopen)(about.dli_fname, RTLD_LAZY | RTLD_NOLOAD) : NULL;
}

struct wanted_function {
  const char *name;
  void *found;
};

static void look_in_module(const struct module *module, void *context) {
  struct wanted_function *wanted = context;
  void *library = wanted->found ? NULL : library_at(module->start);
  if (!library) return;
  void *function = find_symbol(library, wanted->name);
  if (!is_own_code((uintptr_t)function)) wanted->found = function;
  REAL(dlclose)(library);
}

// A library that dlopen has loaded privately is out of the global scope. The caller is no guide to it,
// since after a tail call that may be the loader or ourselves.
SLOW void *find_replaced(const char *name) {
  KEEP_ERRNO;
  struct wanted_function wanted = {name, find_symbol(RTLD_NEXT, name)};
  if (wanted.found) return wanted.found;
  os_each_module(look_in_module, &wanted);
  library_at((uintptr_t)wanted.found);
  dlerror();
  return wanted.found;
}

SLOW static void attach(void *library) {
  static bool claimed;
  KEEP_ERRNO;
  if (!find_objc_api(library) || __atomic_test_and_set(&claimed, __ATOMIC_ACQ_REL)) return;
  if (objc.is_libobjc2) start_libobjc2(library);
  if (objc.update_gcc_dispatch_tables) follow_gcc_look_ups(library);
  list_all_classes();
  watch_objects();
  STORE(is_attached, true);
}

void start_gnu_objc(void) {
  may_attach = true;
  attach(RTLD_DEFAULT);
}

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
  if (objc.is_libobjc2 && object && (has_foundation || is_counted_in_place(cls)))
    note_object_made(object);
  else
    note_object_class(object);
  return object;
}

INTERPOSE(void *, object_dispose, void *object) {
  if (is_attached && objc.is_libobjc2) keep_zombies_forwarded();
  if (is_attached && !note_object_ending(object, objc.is_libobjc2 && had_last_release(object))) return NULL;
  return REPLACED(object_dispose)(object);
}

// Each compiled file of GCC's runtime calls this as it loads. Free must know its classes too, in
// case one makes its instances with calloc.
// NOLINTNEXTLINE(bugprone-reserved-identifier)
INTERPOSE(void, __objc_exec_class, void *module) {
  REPLACED(__objc_exec_class)(module);
  if (is_attached) list_all_classes();
}
