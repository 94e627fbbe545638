#include "language.h"

extern const struct language_runtime first_language[] START_OF_LINKER_TABLE(lz_languages);
extern const struct language_runtime end_of_languages[] END_OF_LINKER_TABLE(lz_languages);

bool is_language_tool(void) {
  for (const struct language_runtime *language = first_language; language < end_of_languages; language++)
    if (language->is_tool && language->is_tool()) return true;
  return false;
}

void start_languages(void) {
  for (const struct language_runtime *language = first_language; language < end_of_languages; language++)
    if (language->start) language->start();
}

void announce_objc(void *library) {
  for (const struct language_runtime *language = first_language; language < end_of_languages; language++)
    if (language->found_objc) language->found_objc(library);
}

void let_languages_explain(struct incident *incident) {
  for (const struct language_runtime *language = first_language; language < end_of_languages; language++)
    if (language->explain_fault) language->explain_fault(incident);
}

void show_error_to_languages(const char *text, uintptr_t caller) {
  for (const struct language_runtime *language = first_language; language < end_of_languages; language++)
    if (language->see_error) language->see_error(text, caller);
}

bool is_crash_reporter(uintptr_t handler) {
  for (const struct language_runtime *language = first_language; language < end_of_languages; language++)
    if (language->is_crash_reporter && language->is_crash_reporter(handler)) return true;
  return false;
}
