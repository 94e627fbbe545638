#include "types.h"

#include "../heap/probe.h"
#include "../os/pages.h"
#include "../os/session.h"

struct type types[MOST_TYPES];
uint16_t type_index[1 << TYPE_INDEX_BITS];
bool has_classes;
uintptr_t isa_class_mask = UINTPTR_MAX;
static uint16_t type_count = 1;

uint16_t add_type(const struct type *type) {
  lock(LOCK_TYPES);
  uint16_t number = type_with_key(type->key);
  if (!number && type_count < MOST_TYPES) {
    number = type_count++;
    types[number] = *type;
    uint16_t place = (uint16_t)spread(type->key, TYPE_INDEX_BITS);
    while (type_index[place]) place++;
    STORE(type_index[place], number);
    has_classes |= !type->is_vtable;
  }
  unlock(LOCK_TYPES);
  if (!number) note_limit(LIMIT_CLASSES_FULL);
  return number;
}

// They keep their names, for the blocks that had them. No word that is looked up is 1.
void forget_types_in(const struct module *module) {
  for (uint16_t number = 1; number < type_count; number++)
    if (types[number].key >= module->start && types[number].key < module->end) types[number].key = 1;
}

// An object is at the start of its block, or after GNUstep's header of two words.
uint16_t class_held_by(struct block *block, uintptr_t start, size_t size) {
  for (size_t words = 0; words <= 2 && (words + 1) * sizeof(uintptr_t) <= size; words += 2) {
    uintptr_t cls = class_in_isa(word_at(start + words * sizeof(uintptr_t)));
    uint16_t type = cls % sizeof cls == 0 && cls >> 16 ? type_with_key(cls) : 0;
    if (!is_objc_class(type) || words * sizeof(uintptr_t) + types[type].instance_size > size) continue;
    block->object_at = words & 3;
    return type;
  }
  return 0;
}

// Before a complete object's vtable stand a zero offset and its type_info, whose second word is the name.
static bool read_vtable(uintptr_t vtable, const struct module *module, char *name, size_t room) {
  uintptr_t head = vtable - 2 * sizeof vtable;
  if (head < module->start || !os_is_readable(head) || !os_is_readable(vtable) || word_at(head) != 0) return false;
  uintptr_t info = word_at(head + sizeof vtable);
  struct module owner;
  name[0] = '\0';
  if (!os_module_at(word_at(vtable), &owner)) return false;
  // Built without RTTI: it lists functions, and only its symbol can tell more.
  if (info == 0) return os_function_start(word_at(vtable)) == word_at(vtable);
  if (info % sizeof info || !os_module_at(info, &owner) || !os_is_readable(info + sizeof info)) return false;
  // Apple marks a name that is not unique with the top bit, and GCC one that is local with a star.
  uintptr_t text = word_at(info + sizeof info) << 1 >> 1;
  copy_text_safely(name, 2, text);
  copy_text_safely(name, room, text + (name[0] == '*'));
  return name[0] && strchr("123456789NSZ", name[0]);
}

uint16_t vtable_type(uintptr_t word) {
  // Most words that get here are the same few pointers to strings and globals.
  static uintptr_t known_not_to_be[4096];
  uintptr_t *verdict = &known_not_to_be[spread(word, 12)];
  if (*verdict == word) return 0;
  uint16_t type = type_with_key(word);
  if (type) return types[type].is_vtable ? type : 0;

  struct module module;
  char name[256];
  if (!os_module_at(word, &module)) return 0;
  if (read_vtable(word, &module, name, sizeof name))
    return add_type(&(struct type){.key = word, .name = keep_text(name), .is_vtable = true});
  *verdict = word;
  return 0;
}

const char *ivar_name(uint16_t type, size_t offset) {
  if (offset >= types[type].instance_size) return NULL;
  for (; type && LOAD(types[type].described); type = types[type].superclass) {
    const struct named_ivar *nearest = NULL, *ivars = types[type].ivars;
    for (size_t index = 0; index < types[type].ivar_count; index++)
      if (ivars[index].offset <= offset && (!nearest || ivars[index].offset > nearest->offset)) nearest = &ivars[index];
    if (nearest) return nearest->name;
  }
  return NULL;
}

void tally_zombie(struct slot slot, int change) {
  struct type *type = &types[slot.block->type];
  slot.block->flags &= (uint8_t)~TALLIED;
  if (!is_debuggee) return;
  if (!type->tally) {
    lock(LOCK_TYPES);
    if (!type->tally && session->class_count < CLASS_TALLIES) {
      struct class_tally *tally = &session->classes[session->class_count];
      *tally = (struct class_tally){0};
      memcpy(tally->name, type->name, MIN(strlen(type->name), sizeof tally->name - 1));
      type->tally = (uint16_t)++session->class_count;
    }
    unlock(LOCK_TYPES);
  }
  if (!type->tally) return;
  if (change > 0) slot.block->flags |= TALLIED;
  ADD(session->classes[type->tally - 1].count, change);
  ADD(session->classes[type->tally - 1].bytes, change * (int64_t)block_size(slot));
}
