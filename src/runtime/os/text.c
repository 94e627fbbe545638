#include "text.h"

#include <stdarg.h>
#include <unistd.h>

#include "pages.h"

static const char hex_digits[] = "0123456789abcdef";

static bool make_room(struct text *text, size_t needed) {
  if (needed <= text->room) return true;
  size_t room = round_up(needed * 2, 64 * KB);
  char *bytes = text->fixed ? NULL : map_pages(room);
  if (!bytes) return false;
  if (text->bytes) memcpy(bytes, text->bytes, text->length);
  unmap_pages(text->bytes, text->room);
  text->bytes = bytes;
  text->room = room;
  return true;
}

void text_append(struct text *text, const char *bytes, size_t length) {
  if (length == 0) return;
  if (!make_room(text, text->length + length + 1)) {
    text->cut = true;
    return;
  }
  memcpy(text->bytes + text->length, bytes, length);
  text->length += length;
}

static void append_number(struct text *text, uint64_t value, unsigned base) {
  char digits[20];
  size_t first = sizeof digits;
  do {
    digits[--first] = hex_digits[value % base];
    value /= base;
  } while (value);
  text_append(text, digits + first, sizeof digits - first);
}

void text_hex_bytes(struct text *text, const uint8_t *bytes, size_t count) {
  for (size_t i = 0; i < count; i++)
    text_append(text, (char[]){hex_digits[bytes[i] >> 4], hex_digits[bytes[i] & 15]}, 2);
}

static void append_quoted(struct text *text, const char *string) {
  text_append(text, "\"", 1);
  for (const uint8_t *at = (const uint8_t *)string; *at; at++) {
    if (*at < ' ' || *at == '"' || *at == '\\' || *at == 0x7f) {
      text_append(text, "\\u00", 4);
      text_hex_bytes(text, at, 1);
    } else {
      text_append(text, (const char *)at, 1);
    }
  }
  text_append(text, "\"", 1);
}

static void append_printable(struct text *text, const char *string) {
  for (const uint8_t *at = (const uint8_t *)string; *at; at++) {
    bool wide_control = at[0] == 0xc2 && at[1] >= 0x80 && at[1] < 0xa0;
    bool control = wide_control || *at < ' ' || *at == 0x7f;
    text_append(text, control ? "?" : (const char *)at, 1);
    at += wide_control;
  }
}

static void append_string(struct text *text, char conversion, const char *string) {
  if (conversion == 'q')
    append_quoted(text, string);
  else if (conversion == 'p')
    append_printable(text, string);
  else
    text_append(text, string, strlen(string));
}

static void append_integer(struct text *text, char conversion, uint64_t value) {
  bool negative = conversion == 'i' && (int64_t)value < 0, hex = conversion == 'x' || conversion == 'a';
  if (conversion == 'a') text_append(text, "\"", 1);
  if (hex) text_append(text, "0x", 2);
  if (negative) text_append(text, "-", 1);
  append_number(text, negative ? -value : value, hex ? 16 : 10);
  if (conversion == 'a') text_append(text, "\"", 1);
}

void text_format(struct text *text, const char *format, ...) {
  va_list values;
  va_start(values, format);
  for (const char *mark; (mark = strchr(format, '%')); format = mark + 2) {
    text_append(text, format, (size_t)(mark - format));
    if (strchr("spq", mark[1]))
      append_string(text, mark[1], va_arg(values, const char *));
    else
      append_integer(text, mark[1], mark[1] == 'i' ? (uint64_t)va_arg(values, int) : va_arg(values, uint64_t));
  }
  text_append(text, format, strlen(format));
  va_end(values);
}

void text_close(struct text *text, const char *closing) {
  if (text->length > 0 && text->bytes[text->length - 1] == ',') text->length--;
  text_append(text, closing, strlen(closing));
}

const char *text_string(struct text *text) {
  if (!text->bytes) return "";
  text->bytes[text->length] = '\0';
  return text->bytes;
}

bool text_write(const struct text *text, int file) {
  for (size_t done = 0; done < text->length;) {
    ssize_t written = write(file, text->bytes + done, text->length - done);
    if (written > 0)
      done += (size_t)written;
    else if (written == 0 || errno != EINTR)
      return false;
  }
  return true;
}

void text_clear(struct text *text) {
  text->length = 0;
  text->cut = false;
}
