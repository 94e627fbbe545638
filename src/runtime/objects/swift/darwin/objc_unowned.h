// An unowned reference to an Objective-C object is a weak one, alone in a block of one word. It is nil by the time that
// Swift traps, so the object's tag is kept in the spare word of that block.
#pragma once

// Call it when a weak reference is set.
void note_weak_referent(void **place, const void *object);
