#include "language.h"

extern const struct language_runtime first_language[] START_OF_LINKER_TABLE(lz_languages);
extern const struct language_runtime end_of_languages[] END_OF_LINKER_TABLE(lz_languages);

void start_languages(void) {
  for (const struct language_runtime *language = first_language; language < end_of_languages; language++)
    if (language->start) language->start();
}

void announce_objc(void *library) {
  for (const struct language_runtime *language = first_language; language < end_of_languages; language++)
    if (language->found_objc) language->found_objc(library);
}
