// GNUstep's libobjc2. Call these only if `objc.is_libobjc2`.
#pragma once

#include "../../objc_api.h"

void start_libobjc2(void *library);

// Call this before a zombie is made. A Foundation that was loaded late takes the forwarding hook for itself.
void keep_zombies_forwarded(void);

// Whether ARC retains and releases the class's instances without sending a message.
bool is_counted_in_place(objc_class);
// Whether the object is ending because its count ran out, and so by way of -dealloc.
bool had_last_release(void *object);
// Whether it is a live object whose counting is being recorded.
bool has_history(const void *object);

// The replacements in libobjc2_arc.c that the other files call. They record what they do.
EXPORT void *objc_retain(void *object);
EXPORT void objc_release(void *object);
EXPORT void *objc_autorelease(void *object);
