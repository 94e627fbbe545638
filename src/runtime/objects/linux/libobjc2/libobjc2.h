// GNUstep's libobjc2. Call these only if `objc.is_libobjc2`.
#pragma once

#include "../../objc_api.h"

// Whether ARC retains and releases the class's instances without sending a message.
bool is_counted_in_place(objc_class);
// Whether it is a live object whose counting is being recorded.
bool has_history(const void *object);

// The replacements in libobjc2_arc.c that the other files call. They record what they do.
EXPORT void *objc_retain(void *object);
EXPORT void objc_release(void *object);
EXPORT void *objc_autorelease(void *object);
