// Builds text without malloc or stdio, so it is safe in a signal handler.
#pragma once

#include "base.h"

// A zeroed one grows as needed. One on the stack drops what does not fit.
struct text {
  char *bytes;
  size_t length, room;
  bool fixed, cut;
};

#define TEXT_ON_STACK(size) {.bytes = (char[size]){0}, .room = (size), .fixed = true}

void text_append(struct text *, const char *bytes, size_t length);

// %s a string, %p one with its control characters replaced, %q one in JSON's quotes,
// %u a uint64_t, %i an int, %x a uintptr_t as 0x1f, %a the same in quotes.
void text_format(struct text *, const char *format, ...);
void text_hex_bytes(struct text *, const uint8_t *bytes, size_t count);

// Ends a JSON list or object whose members were each written with a comma after them.
void text_close(struct text *, const char *closing);

const char *text_string(struct text *);
bool text_write(const struct text *, int file);
void text_clear(struct text *);
