// Records the counting that ARC does with no message. libobjc2 inlines its entry points into one
// another, so those that do two things are made again here from those that do one.
#include "../../objects.h"
#include "../../zombies.h"
#include "../replaced.h"
#include "libobjc2.h"

// An object that gets a message instead is seen by its root class's hooks, or by the zombie trap.
FAST bool is_counted_unseen(void *object) {
  return objc.is_libobjc2 && has_history(object) && is_counted_in_place((objc_class)word_at((uintptr_t)object));
}

static void end_counting(const bool *began) {
  if (*began) set_counted_object(NULL);
}

// Records the event if `condition` holds, and keeps any hook further in from recording it again.
#define RECORD_IF(condition, object, kind)                                                                   \
  bool recorded __attribute__((cleanup(end_counting))) = (condition) && note_counting(object, kind, CALLER); \
  if (recorded) set_counted_object(object)

void *objc_retain(void *object) {
  RECORD_IF(is_counted_unseen(object), object, EVENT_RETAIN);
  return REPLACED(objc_retain)(object);
}

void objc_release(void *object) {
  RECORD_IF(is_counted_unseen(object), object, EVENT_RELEASE);
  REPLACED(objc_release)(object);
}

// The runtime's pool takes any object without a look at it.
void *objc_autorelease(void *object) {
  if (objc.is_libobjc2 && trap_if_zombie(object, "autorelease")) return NULL;
  RECORD_IF(objc.is_libobjc2 && has_history(object), object, EVENT_AUTORELEASE);
  return REPLACED(objc_autorelease)(object);
}

// A root class's own -retain and -release call these.
INTERPOSE(void *, objc_retain_fast_np, void *object) {
  RECORD_IF(objc.is_libobjc2 && has_history(object), object, EVENT_RETAIN);
  return REPLACED(objc_retain_fast_np)(object);
}

INTERPOSE(void, objc_release_fast_np, void *object) {
  RECORD_IF(objc.is_libobjc2 && has_history(object), object, EVENT_RELEASE);
  REPLACED(objc_release_fast_np)(object);
}

INTERPOSE(void *, objc_storeStrong, void **place, void *object) {
  if (!objc.is_libobjc2) return REPLACED(objc_storeStrong)(place, object);
  object = objc_retain(object);
  void *old = *place;
  *place = object;
  objc_release(old);
  return object;
}

INTERPOSE(void *, objc_retainAutorelease, void *object) {
  return objc.is_libobjc2 ? objc_autorelease(objc_retain(object)) : REPLACED(objc_retainAutorelease)(object);
}

INTERPOSE(void *, objc_autoreleaseReturnValue, void *object) {
  return objc.is_libobjc2 ? objc_autorelease(object) : REPLACED(objc_autoreleaseReturnValue)(object);
}

INTERPOSE(void *, objc_retainAutoreleaseReturnValue, void *object) {
  return objc.is_libobjc2 ? objc_autorelease(objc_retain(object)) : REPLACED(objc_retainAutoreleaseReturnValue)(object);
}

INTERPOSE(void *, objc_loadWeakRetained, void **place) {
  void *object = REPLACED(objc_loadWeakRetained)(place);
  if (is_counted_unseen(object)) note_counting(object, EVENT_RETAIN, CALLER);
  return object;
}

INTERPOSE(void *, objc_loadWeak, void **place) {
  return objc.is_libobjc2 ? objc_autorelease(objc_loadWeakRetained(place)) : REPLACED(objc_loadWeak)(place);
}

INTERPOSE(void *, objc_storeWeak, void **place, void *object) {
  return REPLACED(objc_storeWeak)(place, objc.is_libobjc2 ? weak_referent(object) : object);
}

INTERPOSE(void *, objc_initWeak, void **place, void *object) {
  return REPLACED(objc_initWeak)(place, objc.is_libobjc2 ? weak_referent(object) : object);
}

// Blocks are objects once Foundation has given their classes names. Until then they are plain memory.
// NOLINTBEGIN(bugprone-reserved-identifier)
INTERPOSE(void *, _Block_copy, void *block) {
  if (!objc.is_libobjc2) return REPLACED(_Block_copy)(block);
  if (trap_if_zombie(block, "copy")) return NULL;
  RECORD_IF(has_history(block), block, EVENT_RETAIN);
  void *copy = REPLACED(_Block_copy)(block);
  if (copy != block && objc.class_getName((objc_class)word_at((uintptr_t)copy))) note_object_made(copy);
  return copy;
}

INTERPOSE(void, _Block_release, void *block) {
  if (objc.is_libobjc2 && trap_if_zombie(block, "release")) return;
  RECORD_IF(objc.is_libobjc2 && has_history(block), block, EVENT_RELEASE);
  // A block has no -dealloc: the release that ends it frees it.
  const struct block *record = recorded ? slot_at((uintptr_t)block).block : NULL;
  if (record && retain_count_in(cell_numbered(record->history)) == 0) note_object_ending(block, true);
  REPLACED(_Block_release)(block);
}
// NOLINTEND(bugprone-reserved-identifier)
