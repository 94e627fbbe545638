// The Objective-C and Swift classes and C++ vtables that blocks have been seen to hold. All that a report
// needs is copied here beforehand, since free and signal handlers cannot call a language's runtime.
#pragma once

#include "../heap/heap.h"
#include "../os/os.h"

struct named_ivar {
  size_t offset;
  const char *name;
};

struct type {
  uintptr_t key;  // the class, or the address that a C++ object starts with
  const char *name;
  uintptr_t zombie_class;
  const struct named_ivar *ivars;
  uint32_t instance_size;
  uint16_t ivar_count, superclass, tally;
  bool is_vtable, watched, described;
  // For Swift's. `is_tried`: an instance has been retained by code that did not own it, and that allowed for its death.
  bool is_swift, has_history, is_tried;
};

enum { MOST_TYPES = 32768, TYPE_INDEX_BITS = 16 };

// Type 0 is no type.
extern struct type types[MOST_TYPES];
extern uint16_t type_index[1 << TYPE_INDEX_BITS];
// Whether any class is known, and so whether free need look for one.
extern bool has_classes;

// An isa may pack a count and flags around its class. The language runtime says which bits are the class.
extern uintptr_t isa_class_mask;

FAST uintptr_t class_in_isa(uintptr_t isa) { return isa & isa_class_mask; }

FAST uint16_t type_with_key(uintptr_t key) {
  for (uint16_t place = (uint16_t)spread(key, TYPE_INDEX_BITS);; place++) {
    uint16_t type = LOAD(type_index[place]);
    if (!type || types[type].key == key) return type;
  }
}

// Gives the number of the type with this key, which another thread may have added first, or 0 if the table is full.
uint16_t add_type(const struct type *);
void forget_types_in(const struct module *);

FAST bool is_objc_class(uint16_t type) { return type && !types[type].is_vtable && !types[type].is_swift; }

uint16_t class_held_by(struct block *, uintptr_t start, size_t size);
uint16_t vtable_type(uintptr_t word);

// Sets the type of a block that is being freed, if its first words show one.
FAST void recognise_type(struct slot slot) {
  if (block_size(slot) < sizeof(uintptr_t)) return;
  if (has_classes && (slot.block->type = class_held_by(slot.block, slot.start, block_size(slot)))) return;
  uintptr_t word = word_at(slot.start);
  bool may_be_vtable = word % sizeof word == 0 && word >> 22 && !(word >> ADDRESS_BITS) && !is_in_heap(word);
  if (UNLIKELY(may_be_vtable)) slot.block->type = vtable_type(word);
}

// The instance variable at an offset into an object, or NULL.
const char *ivar_name(uint16_t type, size_t offset);

// Keeps the session's count of zombies by class.
void tally_zombie(struct slot, int change);
