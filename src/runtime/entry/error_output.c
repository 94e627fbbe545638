// fputs is checked as the other calls on files are. It is also how a language's runtime may print its fatal error.
#include <stdio.h>

#include "../objects/language.h"
#include "calls.h"

REPLACE(int, fputs, (const char *text, FILE *file), (text, file)) {
  CALL(call);
  check_use(&call, "fputs", STRING(text));
  check_use(&call, "fputs", WRITES(file, 1));
  if (UNLIKELY(file == stderr)) show_error_to_languages(text, CALLER);
  return ORIGINAL(fputs)(text, file);
}
