#include "print_calls.h"

#include <stdio.h>

enum { MOST_VALUES = 32, NO_VALUE = -1 };
enum value_kind { VALUE_UNKNOWN, VALUE_INT, VALUE_WORD, VALUE_DOUBLE, VALUE_LONG_DOUBLE };

// A format may number its values, as in %2$s, so all of it is read before any value is.
struct format {
  const char *at;
  int next_value, string_count;
  uint8_t kinds[MOST_VALUES];
  struct printed_string {
    int value, precision_value;
  } strings[MOST_VALUES];
};

static bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }

static int read_digits(struct format *format) {
  int number = 0;
  for (; is_digit(*format->at); format->at++) number = MIN(number * 10 + *format->at - '0', 1 << 20);
  return number;
}

static int read_position(struct format *format) {
  const char *start = format->at;
  int number = read_digits(format);
  if (number && *format->at++ == '$') return number - 1;
  format->at = start;
  return NO_VALUE;
}

static int add_value(struct format *format, int position, enum value_kind kind) {
  int value = position == NO_VALUE ? format->next_value++ : position;
  if (value < MOST_VALUES) format->kinds[value] = (uint8_t)kind;
  return value;
}

static bool skip(struct format *format, char letter) {
  bool is_next = *format->at == letter;
  format->at += is_next;
  return is_next;
}

static bool is_flag(char letter) {
  return letter == '-' || letter == '+' || letter == ' ' || letter == '#' || letter == '0' || letter == '\'';
}

// Gives false at what it does not know. A program can add conversions of its own, which take any number of values.
static bool read_conversion(struct format *format) {
  int position = read_position(format), precision_value = NO_VALUE, longs = 0;
  bool is_empty = false;
  while (is_flag(*format->at)) format->at++;
  if (skip(format, '*')) add_value(format, read_position(format), VALUE_INT);
  read_digits(format);
  if (skip(format, '.')) {
    if (skip(format, '*'))
      precision_value = add_value(format, read_position(format), VALUE_INT);
    else
      is_empty = read_digits(format) == 0;
  }
  for (;;) {
    // clang-format off
    switch (*format->at++) {
      case 'h':
        continue;
      case 'l': case 'j': case 'z': case 't':
        longs++;
        continue;
      case 'L': case 'q':
        longs = 2;
        continue;
      case 'd': case 'i': case 'o': case 'u': case 'x': case 'X': case 'c':
        add_value(format, position, longs ? VALUE_WORD : VALUE_INT);
        return true;
      case 'a': case 'A': case 'e': case 'E': case 'f': case 'F': case 'g': case 'G':
        add_value(format, position, longs > 1 ? VALUE_LONG_DOUBLE : VALUE_DOUBLE);
        return true;
      case 'p': case 'n':
        add_value(format, position, VALUE_WORD);
        return true;
      case 's': case 'S':
        position = add_value(format, position, VALUE_WORD);
        if (!is_empty && format->string_count < MOST_VALUES)
          format->strings[format->string_count++] = (struct printed_string){position, precision_value};
        return true;
      case '%': case 'm':
        return true;
      default:
        return false;
    }
    // clang-format on
  }
}

// Gives how many could be read.
static int read_values(const struct format *format, va_list given, uintptr_t *values) {
  va_list rest;
  va_copy(rest, given);
  int count = 0;
  // NOLINTBEGIN(bugprone-branch-clone)
  for (; count < MOST_VALUES && format->kinds[count] != VALUE_UNKNOWN; count++) {
    values[count] = 0;
    if (format->kinds[count] == VALUE_INT)
      values[count] = (uintptr_t)va_arg(rest, int);
    else if (format->kinds[count] == VALUE_WORD)
      values[count] = va_arg(rest, uintptr_t);
    else if (format->kinds[count] == VALUE_DOUBLE)
      (void)va_arg(rest, double);
    else
      (void)va_arg(rest, long double);
  }
  // NOLINTEND(bugprone-branch-clone)
  va_end(rest);
  return count;
}

void check_format(struct opened_blocks *call, const char *function, const char *text, va_list given) {
  // What is no address at all is left for the C library to fault on.
  if ((uintptr_t)text < 4096 || (uintptr_t)text >> ADDRESS_BITS) return;
  check_use(call, function, STRING(text));
  struct format format;
  format.at = text;
  format.next_value = format.string_count = 0;
  memset(format.kinds, VALUE_UNKNOWN, sizeof format.kinds);
  for (char letter; (letter = *format.at++);)
    if (letter == '%' && !read_conversion(&format)) break;
  if (!format.string_count) return;

  uintptr_t values[MOST_VALUES];
  int count = read_values(&format, given, values);
  for (const struct printed_string *each = format.strings; each < format.strings + format.string_count; each++) {
    if (each->value >= count || each->precision_value >= count) continue;
    bool is_read = each->precision_value == NO_VALUE || values[each->precision_value] != 0;
    check_use(call, function, READS((const void *)values[each->value], is_read));
  }
}

// clang-format off
CHECKED_PRINT(printf, printf, vprintf, (const char *format), (format), READS(NULL, 0))
CHECKED_PRINT(fprintf, fprintf, vfprintf, (FILE *file, const char *format), (file, format), WRITES(file, 1))
CHECKED_PRINT(dprintf, dprintf, vdprintf, (int file, const char *format), (file, format), READS(NULL, 0))
CHECKED_PRINT(sprintf, sprintf, vsprintf, (char *to, const char *format), (to, format), WRITES(to, 1))
CHECKED_PRINT(snprintf, snprintf, vsnprintf, (char *to, size_t room, const char *format), (to, room, format), WRITES(to, room))
CHECKED_PRINT(asprintf, asprintf, vasprintf, (char **result, const char *format), (result, format), WRITES(result, 1))
// clang-format on
