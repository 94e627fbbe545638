#include "objects.h"

#include "../heap/thread.h"
#include "../os/options.h"
#include "classes.h"
#include "dying.h"
#include "zombies.h"

// The slot of an object that has a block to itself. Others, such as tagged pointers, constant
// strings and objects in zones of their own, give no block.
FAST struct slot slot_of_object(const void *object) {
  struct slot slot = slot_at((uintptr_t)object);
  if ((uintptr_t)object - slot.start > 3 * sizeof(uintptr_t) || (uintptr_t)object % sizeof(uintptr_t))
    slot.block = NULL;
  return slot;
}

FAST bool mark_as_object(struct slot slot, const void *object) {
  if (UNLIKELY(!watching || !slot.block || slot.block->state != BLOCK_LIVE)) return false;
  uint16_t type = describe_class((objc_class)class_in_isa(word_at((uintptr_t)object)));
  if (UNLIKELY(!type)) return false;
  slot.block->type = type;
  slot.block->object_at = ((uintptr_t)object - slot.start) / sizeof(uintptr_t) & 3;
  slot.block->flags |= IS_OBJECT;
  return types[type].watched;
}

void note_object_made(void *object) {
  struct slot slot = slot_of_object(object);
  if (!slot.block || slot.block->history || !mark_as_object(slot, object) || !session->history) return;
  struct thread *thread = enter_runtime();
  if (UNLIKELY(!thread)) return;
  start_history(thread, slot.block);
  leave_runtime(thread);
}

void note_object_class(void *object) { mark_as_object(slot_of_object(object), object); }

// Code that keeps a method's implementation and calls it directly never reads the zombie's isa.
FAST bool is_trapped(struct slot slot, void *object, const char *selector) {
  return UNLIKELY(slot.block->state == BLOCK_HELD) && trap_if_zombie(object, selector);
}

bool note_object_ending(void *object, bool through_dealloc) {
  struct slot slot = slot_of_object(object);
  if (slot.block && is_trapped(slot, object, "dealloc")) return false;
  if (!mark_as_object(slot, object) || !through_dealloc) return true;
  slot.block->flags |= DEALLOCATED;
  if (UNLIKELY(!types[slot.block->type].zombie_class) && session->zombies) make_zombie_class(slot.block->type);
  return true;
}

bool note_counting(void *object, enum event_kind kind, uintptr_t caller) {
  struct slot slot = slot_of_object(object);
  if (!slot.block) return true;
  if (UNLIKELY(is_trapped(slot, object, event_names[kind]))) return false;
  // It was made behind our back. Its class, at least, is then known by the time it is freed.
  if (UNLIKELY(!(slot.block->flags & IS_OBJECT))) mark_as_object(slot, object);
  if (!slot.block->history) return true;
  if (LIKELY(slot.block->state == BLOCK_LIVE && record_counting(slot.block, object, kind, caller))) return true;
  return !trap_if_zombie(object, event_names[kind]);
}

bool is_being_deallocated(const void *object) {
  struct slot slot = slot_of_object(object);
  return slot.block && (slot.block->flags & DEALLOCATED);
}

void set_counted_object(const void *object) {
  struct thread *thread = own_thread();
  if (LIKELY(thread)) thread->counted_object = (uintptr_t)object;
}

void watch_objects(void) {
  make_catcher_class();
  hook_root_classes();
}
