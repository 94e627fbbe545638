// A language runtime is one file or folder in this room, which adds itself with LANGUAGE_RUNTIME. Under linux/ or
// darwin/ it is built for that system alone. It hooks its own functions, and tells of its objects through objects.h.
#pragma once

#include "../os/os.h"

struct incident;

// Any of these may be missing.
struct language_runtime {
  // Whether this process only builds or starts the user's program, and so is not to be watched.
  bool (*is_tool)(void);
  // Watching has begun. The language may not be in the process, and an app may start the runtime more than once.
  void (*start)(void);
  // An Objective-C runtime has been found in this library, and `objc` has its functions. No class has been read yet.
  void (*found_objc)(void *library);
  // Adds the message of a trap of the language's own, and the block that it names. It is called in a signal handler.
  void (*explain_fault)(struct incident *);
  // The code at `caller` is printing this to standard error, with fputs.
  void (*see_error)(const char *text, uintptr_t caller);
  // Whether this signal handler only prints a crash, and never recovers from one.
  bool (*is_crash_reporter)(uintptr_t handler);
};

#define LANGUAGE_RUNTIME(name) static const struct language_runtime name##_language IN_LINKER_TABLE(lz_languages)

bool is_language_tool(void);
void start_languages(void);
void announce_objc(void *library);
void let_languages_explain(struct incident *);
void show_error_to_languages(const char *text, uintptr_t caller);
bool is_crash_reporter(uintptr_t handler);
