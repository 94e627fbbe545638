#include "options.h"

#include "pages.h"
#include "session.h"

struct options options;
bool watching;

struct word {
  const char *start;
  size_t length;
};

static bool word_is(struct word word, const char *text) {
  return strlen(text) == word.length && memcmp(word.start, text, word.length) == 0;
}

static bool read_choice(struct word value, volatile uint8_t *result, const char *first, const char *second,
                        const char *third) {
  const char *choices[] = {first, second, third};
  for (uint8_t index = 0; index < 3 && choices[index]; index++) {
    if (!word_is(value, choices[index])) continue;
    *result = index;
    return true;
  }
  return false;
}

static bool read_switch(struct word value, volatile void *result) {
  return read_choice(value, result, "false", "true", NULL);
}

static bool read_number(struct word value, size_t *result, size_t unit) {
  if (value.length == 0 || value.length > 10 || strspn(value.start, "0123456789") != value.length) return false;
  size_t number = 0;
  for (size_t i = 0; i < value.length; i++) number = number * 10 + (size_t)(value.start[i] - '0');
  *result = number * unit;
  return true;
}

static bool read_patterns(struct word value, const char **result) {
  char *copy = value.length ? keep_forever(value.length + 1) : NULL;
  *result = copy ? memcpy(copy, value.start, value.length) : NULL;
  return copy || value.length == 0;
}

static bool apply_option(struct word name, struct word value) {
  if (word_is(name, "zombies")) return read_switch(value, &session->zombies);
  if (word_is(name, "scribble")) return read_choice(value, &session->scribble, "traceable", "plain", "off");
  if (word_is(name, "catcher")) return read_switch(value, &session->catcher);
  if (word_is(name, "guard")) return read_choice(value, &session->guard, "auto", "all", "off");
  if (word_is(name, "history")) return read_switch(value, &session->history);
  if (word_is(name, "keepGoing")) return read_switch(value, &session->keep_going);
  if (word_is(name, "quarantineMb")) return read_number(value, &options.quarantine_bytes, MB);
  if (word_is(name, "maxAgeSeconds")) return read_number(value, &options.max_age_seconds, 1);
  if (word_is(name, "maxBlockKb")) return read_number(value, &options.max_block_bytes, KB);
  if (word_is(name, "classes")) return read_patterns(value, &options.classes);
  if (word_is(name, "ignoreClasses")) return read_patterns(value, &options.ignore_classes);
  if (word_is(name, "appClassesOnly")) return read_switch(value, &options.app_classes_only);
  if (word_is(name, "objectsOnly")) return read_switch(value, &options.objects_only);
  return false;
}

const char *apply_options(const char *text) {
  while (*(text += strspn(text, " "))) {
    size_t length = strcspn(text, " "), name_length = strcspn(text, "= ");
    struct word name = {text, name_length}, value = {text + name_length + 1, length - name_length - 1};
    if (name_length == length || !apply_option(name, value)) return text;
    text += length;
  }
  return NULL;
}

// The pattern ends at a comma. On a mismatch the last * takes one more character.
static bool matches_pattern(const char *pattern, const char *name) {
  const char *after_star = NULL, *retry = NULL;
  while (*name) {
    if (*pattern == '*') {
      after_star = ++pattern;
      retry = name;
    } else if (*pattern == *name && *pattern != ',') {
      pattern++;
      name++;
    } else if (after_star) {
      pattern = after_star;
      name = ++retry;
    } else {
      return false;
    }
  }
  pattern += strspn(pattern, "*");
  return *pattern == '\0' || *pattern == ',';
}

static bool matches_any(const char *patterns, const char *name, const char *other_name) {
  while (!matches_pattern(patterns, name) && !matches_pattern(patterns, other_name)) {
    patterns = strchr(patterns, ',');
    if (!patterns) return false;
    patterns++;
  }
  return true;
}

bool is_class_watched(const char *name, bool defined_by_app) {
  return is_class_watched_by_either_name(name, name, defined_by_app);
}

bool is_class_watched_by_either_name(const char *name, const char *other_name, bool defined_by_app) {
  if (options.app_classes_only && !defined_by_app) return false;
  if (options.ignore_classes && matches_any(options.ignore_classes, name, other_name)) return false;
  return !options.classes || matches_any(options.classes, name, other_name);
}
