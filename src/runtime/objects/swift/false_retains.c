#include "false_retains.h"

#include "../../heap/heap.h"
#include "../../os/os.h"
#include "../../os/symbols.h"

// As the second word of a string of twelve letters: negative, and so never counted.
#define SHORT_STRING ((uintptr_t)0xec00000068686868)

static void *(*real_hook)(void *);
static bool has_lost_top_bits;

// Another thread may be counting meanwhile.
static void *look_at_value(void *value) {
  if ((uint32_t)(uintptr_t)value != (uint32_t)SHORT_STRING || (uintptr_t)value << 8 >> 40) return real_hook(value);
  has_lost_top_bits = (intptr_t)value > 0;
  return value;
}

bool makes_false_retains(void **hook) {
  void *(*retain)(uintptr_t) = find_symbol(RTLD_DEFAULT, "swift_retain");
  if (!retain) return false;
  real_hook = *hook;
  STORE(*hook, (void *)look_at_value);
  retain(SHORT_STRING);
  STORE(*hook, (void *)real_hook);
  return has_lost_top_bits;
}

static bool starts_with_metadata(uintptr_t value) {
  struct module module;
  uintptr_t metadata = word_at(value);
  return metadata % sizeof metadata == 0 &&
         (is_in_heap(metadata) || os_module_at(metadata, &module) || os_is_readable(metadata));
}

bool is_mortal_object(uintptr_t value) {
  // Even where addresses have 39 bits.
  enum { LOWEST_STACK_BITS = 38 };
  struct slot slot = slot_at(value);
  if (slot.block && slot.start == value && (slot.block->flags & IS_OBJECT)) return true;
  if (!slot.block) {
    struct module module;
    if (!(value >> LOWEST_STACK_BITS) || value >> ADDRESS_BITS || os_module_at(value, &module)) return false;
  }
  // What is left was made before the hooks, or is on a stack or in a task's frame.
  return os_is_readable(value) && starts_with_metadata(value);
}
