#include "zombies.h"

#include "../os/text.h"

static uintptr_t catcher_class;

static void do_nothing(void) {}

// Forwarding alone would not do: code that asks for a method's implementation and calls it later,
// as pools and collections do, gives no receiver when it asks.
static bool resolve_to_trap(objc_class cls, objc_selector command, objc_selector wanted) {
  (void)command;
  if (objc.forwards_to_trap && objc.forwards_to_trap(wanted)) return false;
  objc.class_addMethod(cls, wanted, lldb_zombie_trap, "v16@0:8");
  return true;
}

// libobjc2 tells selectors apart by their types, so there the trap comes from its forwarding hook.
// It counts references in place, with no message, unless a class has a counting method of its own.
static void add_trap_methods(objc_class cls) {
  if (objc.is_libobjc2)
    objc.class_addMethod(cls, objc.sel_registerName("autorelease"), lldb_zombie_trap, "@16@0:8");
  else
    objc.class_addMethod(metaclass_of(cls), objc.sel_registerName("resolveInstanceMethod:"),
                         (objc_imp)(void *)resolve_to_trap, "C24@0:8:16");
}

static uintptr_t make_trap_class(const char *name) {
  objc_class cls = objc.objc_lookUpClass(name);
  if (!cls && (cls = objc.objc_allocateClassPair(NULL, name, 0))) {
    objc.class_addMethod(metaclass_of(cls), objc.sel_registerName("initialize"), do_nothing, "v16@0:8");
    add_trap_methods(cls);
    objc.objc_registerClassPair(cls);
  }
  return (uintptr_t)cls;
}

void make_catcher_class(void) { STORE(catcher_class, make_trap_class(ZOMBIE_PREFIX "Catcher_")); }

// A runtime lets two threads register one name. Waiting for the other could deadlock on the runtime's own locks, so
// the later one's object gets the catcher.
SLOW void make_zombie_class(uint16_t type) {
  static bool is_making_one;
  KEEP_ERRNO;
  if (__atomic_test_and_set(&is_making_one, __ATOMIC_ACQUIRE)) return;
  struct text name = TEXT_ON_STACK(512);
  text_format(&name, ZOMBIE_PREFIX "%s", types[type].name);
  STORE(types[type].zombie_class, name.cut ? catcher_class : make_trap_class(text_string(&name)));
  __atomic_clear(&is_making_one, __ATOMIC_RELEASE);
}

void write_trap_isa(struct block *block, uintptr_t object) {
  uintptr_t cls = types[block->type].zombie_class;
  if (!cls) cls = catcher_class;
  // A plain class pointer is an isa too. Signatures are neither made nor checked in an arm64 process.
  if (cls)
    *(uintptr_t *)object = cls;
  else
    block->flags &= (uint8_t)~TRAPS_MESSAGES;
}

bool type_of_zombie_isa(uintptr_t isa, uint16_t *type) {
  uintptr_t cls = class_in_isa(isa);
  *type = 0;
  if (!cls || cls == catcher_class) return cls != 0;
  for (uint16_t number = 1; number < MOST_TYPES && types[number].key; number++) {
    if (types[number].zombie_class != cls) continue;
    *type = number;
    return true;
  }
  return false;
}

bool trap_if_zombie(const void *object, const char *selector) {
  struct slot slot = slot_at((uintptr_t)object);
  if (!slot.block || slot.block->state != BLOCK_HELD || !(slot.block->flags & TRAPS_MESSAGES) ||
      object_in(slot) != (uintptr_t)object)
    return false;
  report_message((uintptr_t)object, 0, objc.sel_registerName(selector));
  return true;
}

void *weak_referent(void *object) { return trap_if_zombie(object, "allowsWeakReference") ? NULL : object; }
