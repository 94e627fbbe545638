// A dead object stays in quarantine with the isa of a root class that traps every message. The
// object is destroyed by its own runtime, untouched, and gets that isa only when it reaches free.
#pragma once

#include "../os/session.h"
#include "../records/types.h"
#include "objc_api.h"

#define ZOMBIE_PREFIX "_NSZombie_"

static inline bool is_zombie_name(const char *class_name) { return starts_with(class_name, ZOMBIE_PREFIX); }

// Makes the one class for objects that reach free without -dealloc.
void make_catcher_class(void);
// Makes _NSZombie_<Class> if there is none yet.
void make_zombie_class(uint16_t type);

// Whether a freed object is to be held. It is marked to trap messages, if the options say so.
FAST bool watch_dead_object(struct slot slot) {
  struct block *block = slot.block;
  if (!types[block->type].watched) return false;
  if (block->flags & DEALLOCATED ? session->zombies : session->catcher) {
    block->flags |= TRAPS_MESSAGES;
    if (UNLIKELY(is_debuggee) && (block->flags & IS_OBJECT)) tally_zombie(slot, 1);
  }
  return true;
}

void write_trap_isa(struct block *, uintptr_t object);

// The type that a zombie's isa stands for. False if the word is not a zombie's isa.
bool type_of_zombie_isa(uintptr_t isa, uint16_t *type);

// What to store in a weak reference: the object, or nil if it is a zombie and the program is to go on.
void *weak_referent(void *object);

// Reports the message if the object is a zombie, for code that would never read its isa. Gives whether it was.
bool trap_if_zombie(const void *object, const char *selector);

// zombie_trap.c: the implementation of every method of a zombie, whatever it takes and returns.
void lldb_zombie_trap(void);
// Returns only if the program is to go on.
void report_message(uintptr_t object, uint16_t type, objc_selector);
