// What zombies need of libobjc2: its classes' flags, and the hook for a selector that has no method.
#include "libobjc2.h"

#include "../../language.h"
#include "../../zombies.h"

// A class's fifth word. These bits have been the same since version 2.0, or unused.
enum { FLAGS_AT = 4 * sizeof(uintptr_t), COUNTED_IN_PLACE = 1 << 11, HIDDEN = 1 << 12, IS_BLOCK = 1 << 16 };

typedef objc_imp (*forwarder)(void *receiver, objc_selector);

static struct {
  forwarder *hook, replaced;
  const char *(*object_getClassName)(void *);
  size_t (*object_getRetainCount_np)(void *);
} libobjc2;

static uintptr_t flags_of(objc_class cls) { return word_at((uintptr_t)cls + FLAGS_AT); }

// @synchronized and associated objects give an object a class of its own, which is freed with it.
static bool has_hidden_flag(objc_class cls) { return flags_of(cls) & HIDDEN; }

bool is_counted_in_place(objc_class cls) { return flags_of(cls) & (COUNTED_IN_PLACE | IS_BLOCK); }

bool has_history(const void *object) {
  struct slot slot = slot_at((uintptr_t)object);
  return slot.block && slot.block->state == BLOCK_LIVE && slot.block->history && object_in(slot) == (uintptr_t)object;
}

// Whether the object is ending because its count ran out, and so by way of -dealloc.
static bool had_last_release(void *object) {
  struct slot slot = slot_at((uintptr_t)object);
  return slot.block && slot.block->state == BLOCK_LIVE && (uintptr_t)object - slot.start == sizeof(uintptr_t) &&
         libobjc2.object_getRetainCount_np(object) == 0;
}

static objc_imp forward_or_trap(void *receiver, objc_selector selector) {
  const char *name = receiver ? libobjc2.object_getClassName(receiver) : NULL;
  return name && is_zombie_name(name) ? lldb_zombie_trap : libobjc2.replaced(receiver, selector);
}

// Only the runtime's own forwarder is given up for a newer one. Any other's successor may be calling ours.
static bool is_runtimes_own(forwarder code) {
  struct module runtime;
  return os_module_at((uintptr_t)objc.class_addMethod, &runtime) &&
         (uintptr_t)code - runtime.start < runtime.end - runtime.start;
}

// Call this before a zombie is made. A Foundation that was loaded late takes the forwarding hook for itself.
static void keep_zombies_forwarded(void) {
  forwarder current = LOAD(*libobjc2.hook);
  if (LIKELY(current == forward_or_trap) || (libobjc2.replaced && !is_runtimes_own(libobjc2.replaced))) return;
  libobjc2.replaced = current;
  STORE(*libobjc2.hook, forward_or_trap);
}

static bool prepare_disposal(void *object) {
  keep_zombies_forwarded();
  return had_last_release(object);
}

static void start_libobjc2(void *library) {
  if (!objc.is_libobjc2) return;
  objc.is_hidden_class = has_hidden_flag;
  objc.counts_instances_of = is_counted_in_place;
  objc.before_disposal = prepare_disposal;
  libobjc2.hook = find_symbol(library, "__objc_msg_forward2");
  libobjc2.object_getClassName = find_symbol(library, "object_getClassName");
  libobjc2.object_getRetainCount_np = find_symbol(library, "object_getRetainCount_np");
  keep_zombies_forwarded();
}

LANGUAGE_RUNTIME(libobjc2) = {.found_objc = start_libobjc2};
