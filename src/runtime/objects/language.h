// A language runtime is one file or folder in this room, which adds itself with LANGUAGE_RUNTIME. Under linux/ or
// darwin/ it is built for that system alone. It hooks its own functions, and tells of its objects through objects.h.
#pragma once

#include "../os/os.h"

// Any of these may be missing.
struct language_runtime {
  // Watching has begun. The language may not be in the process, and an app may start the runtime more than once.
  void (*start)(void);
  // An Objective-C runtime has been found in this library, and `objc` has its functions. No class has been read yet.
  void (*found_objc)(void *library);
};

#define LANGUAGE_RUNTIME(name) static const struct language_runtime name##_language IN_LINKER_TABLE(lz_languages)

void start_languages(void);
void announce_objc(void *library);
