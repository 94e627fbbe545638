// The options that stay as they are for a whole run. Those that can be toggled are in the session.
#pragma once

#include "base.h"

struct options {
  size_t quarantine_bytes, max_block_bytes, max_age_seconds;
  const char *classes, *ignore_classes;  // patterns with commas between them
  bool app_classes_only, objects_only;
};

extern struct options options;

// While this is off, the runtime is a plain allocator.
extern bool watching;

// Reads text such as "guard=off classes=A,B*". Gives the first setting that is wrong, or NULL.
const char *apply_options(const char *text);

bool is_class_watched(const char *name, bool defined_by_app);
bool is_class_watched_by_either_name(const char *name, const char *other_name, bool defined_by_app);
