#include "symbols.h"

void *find_symbol(void *library, const char *name) {
  KEEP_ERRNO;
  void *symbol = dlsym(library, name);
  // A look-up that succeeds clears the error. dlerror would allocate, which a user's wrapper of malloc may not survive.
  if (!symbol) (void)dlsym(RTLD_DEFAULT, "getenv");  // NOLINT(bugprone-unused-return-value)
  return symbol;
}
