// Reads the kernel's small text files, with no allocation and no point at which a thread can be cancelled.
#pragma once

#include "../base.h"

// Calls `visit` with each line, cut to fit a path and a little more, until it gives false.
void each_line(const char *path, bool (*visit)(const char *line, void *context), void *context);

// The first number on the first line that starts with `key`, or `otherwise`.
size_t number_in_file(const char *path, const char *key, size_t otherwise);
