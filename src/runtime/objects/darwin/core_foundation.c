// What Core Foundation counts inside itself is not seen. Such a history does not add up, and says so.
#include "core_foundation.h"

#include "../classes.h"
#include "../objects.h"
#include "../zombies.h"

typedef void *(*counting_code)(void *object, objc_selector);

// A type with no class of its own has the first.
static const char *const bridged_names[] = {
    "__NSCFType",   "__NSCFString",           "__NSCFArray",        "__NSCFDictionary",  "__NSCFSet",   "__NSCFData",
    "__NSCFNumber", "__NSCFAttributedString", "__NSCFCharacterSet", "__NSCFInputStream", "__NSCFError", "__NSCFTimer",
    "__NSCFLocale", "__NSCFOutputStream",     "__NSCFCalendar"};
enum { BRIDGED_CLASSES = sizeof bridged_names / sizeof *bridged_names };

static struct bridged_class {
  objc_class cls;
  counting_code originals[EVENT_RELEASE + 1];
} bridged_classes[BRIDGED_CLASSES];

static const struct bridged_class *as_bridged_class(objc_class cls) {
  for (int index = 0; cls && index < BRIDGED_CLASSES; index++)
    if (LOAD(bridged_classes[index].cls) == cls) return &bridged_classes[index];
  return NULL;
}

static objc_class class_of_live(const void *object) {
  const struct block *block = slot_at((uintptr_t)object).block;
  bool is_live = block && block->state == BLOCK_LIVE && (uintptr_t)object % sizeof object == 0;
  return is_live ? (objc_class)class_in_isa(word_at((uintptr_t)object)) : NULL;
}

// Its end comes with no -dealloc, and often with no release that is seen, so it is marked as ending from the start.
static bool meet_if_bridged(void *object) {
  if (!as_bridged_class(class_of_live(object))) return false;
  if (slot_at((uintptr_t)object).block->flags & IS_OBJECT) return true;
  note_object_made(object);
  return note_object_ending(object, true);
}

void meet_bridged_object(void *object) { meet_if_bridged(object); }

FAST void *count_bridged(counting_code original, enum event_kind kind, void *object, objc_selector command,
                         uintptr_t caller) {
  if (!meet_if_bridged(object)) return trap_if_zombie(object, event_names[kind]) ? NULL : original(object, command);
  if (!note_counting(object, kind, caller)) return NULL;
  set_counted_object(object);
  void *result = original(object, command);
  set_counted_object(NULL);
  return result;
}

// Constant strings, and tagged pointers, have no place in the table and may inherit from a class that has. So each
// class has hooks of its own.
#define DEFINE_BRIDGED_HOOK(index, kind)                                                       \
  static void *bridged_##kind##_##index(void *self, objc_selector command) {                   \
    return count_bridged(bridged_classes[index].originals[kind], kind, self, command, CALLER); \
  }
#define DEFINE_BRIDGED_HOOKS(index) DEFINE_BRIDGED_HOOK(index, EVENT_RETAIN) DEFINE_BRIDGED_HOOK(index, EVENT_RELEASE)
#define NAME_BRIDGED_HOOKS(index) {bridged_EVENT_RETAIN_##index, bridged_EVENT_RELEASE_##index},
#define EACH_BRIDGED_CLASS(F) F(0) F(1) F(2) F(3) F(4) F(5) F(6) F(7) F(8) F(9) F(10) F(11) F(12) F(13) F(14)

EACH_BRIDGED_CLASS(DEFINE_BRIDGED_HOOKS)

static const counting_code bridged_hooks[][EVENT_RELEASE + 1] = {EACH_BRIDGED_CLASS(NAME_BRIDGED_HOOKS)};
_Static_assert(sizeof bridged_hooks / sizeof *bridged_hooks == BRIDGED_CLASSES, "each class has its hooks");

// A method that the class inherits is hooked where it is defined.
static void hook_bridged_method(objc_class cls, int index, enum event_kind kind) {
  objc_selector selector = objc.sel_registerName(event_names[kind]);
  objc_method method = objc.class_getInstanceMethod(cls, selector);
  if (!method || method == objc.class_getInstanceMethod(objc.class_getSuperclass(cls), selector)) return;
  bridged_classes[index].originals[kind] = (counting_code)(void *)objc.method_getImplementation(method);
  replace_method(cls, method, (objc_imp)(void *)bridged_hooks[index][kind]);
}

void hook_bridged_classes(void) {
  static bool claimed;
  if (LOAD(claimed) || !objc.objc_lookUpClass(*bridged_names) || __atomic_test_and_set(&claimed, __ATOMIC_ACQ_REL))
    return;
  for (int index = 0; index < BRIDGED_CLASSES; index++) {
    objc_class cls = objc.objc_lookUpClass(bridged_names[index]);
    if (!cls) continue;
    describe_class(cls);
    hook_bridged_method(cls, index, EVENT_RETAIN);
    hook_bridged_method(cls, index, EVENT_RELEASE);
    STORE(bridged_classes[index].cls, cls);
  }
}

// Linking Core Foundation would load it into programs that do not use it. Where it is not loaded, dyld skips these.
__attribute__((weak_import)) void *CFRetain(void *object);
__attribute__((weak_import)) void CFRelease(void *object);

// Any other object gets a message from these, which its own hooks see.
INTERPOSE(void *, CFRetain, void *object) {
  return count_bridged((counting_code)(void *)REAL(CFRetain), EVENT_RETAIN, object, NULL, CALLER);
}

INTERPOSE(void, CFRelease, void *object) {
  count_bridged((counting_code)(void *)REAL(CFRelease), EVENT_RELEASE, object, NULL, CALLER);
}
