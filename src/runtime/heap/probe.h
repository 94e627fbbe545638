// Reads memory that another thread may unmap or close at any moment.
#pragma once

#include "heap.h"

// Runs `read`, and gives false if a fault cut it short.
bool probe(void (*read)(void *context), void *context);

// As each_span. A fault skips the rest of that span.
void probe_each_span(bool (*visit)(struct span *, void *context), void *context);

// Called by the fault handler. It does not return if the fault was a probe's.
void recover_from_probe(int signal);

// Copies up to `room` - 1 characters, stopping at memory that cannot be read.
void copy_text_safely(char *copy, size_t room, uintptr_t text);
