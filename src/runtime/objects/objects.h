// Follows Objective-C objects through their lives. Each system's hooks call these.
#pragma once

#include "../records/history.h"
#include "objc_api.h"

// Call this once the runtime's functions have been found.
void watch_objects(void);
// Hooks NSObject and NSProxy, if they are there and that has not been done.
void hook_root_classes(void);

// The first also starts a history, so it is for objects whose counting will be seen.
void note_object_made(void *object);
void note_object_class(void *object);

// These two give false if the object is dead already and the program is to go on. Then the real
// operation must be left out.

// Call this before the object's isa is overwritten and its block is freed.
bool note_object_ending(void *object, bool through_dealloc);
// Records a retain, release or autorelease that is about to be made.
bool note_counting(void *object, enum event_kind, uintptr_t caller);

bool is_being_deallocated(const void *object);

// While this is set to an object, counting of it is not recorded again by a hook further in.
void set_counted_object(const void *object);
