#include "replaced.h"

#include "../../os/symbols.h"
#include "../../stacks/stack_walk.h"

void *library_at(uintptr_t address) {
  Dl_info about;
  return dladdr((void *)address, &about) ? REAL(dlopen)(about.dli_fname, RTLD_LAZY | RTLD_NOLOAD) : NULL;
}

struct wanted_function {
  const char *name;
  void *found;
};

static void look_in_module(const struct module *module, void *context) {
  struct wanted_function *wanted = context;
  void *library = wanted->found ? NULL : library_at(module->start);
  if (!library) return;
  void *function = find_symbol(library, wanted->name);
  if (!is_own_code((uintptr_t)function)) wanted->found = function;
  REAL(dlclose)(library);
}

// A library that dlopen has loaded privately is out of the global scope. The caller is no guide to it,
// since after a tail call that may be the loader or ourselves.
SLOW void *find_replaced(const char *name) {
  KEEP_ERRNO;
  struct wanted_function wanted = {name, find_symbol(RTLD_NEXT, name)};
  if (wanted.found) return wanted.found;
  os_each_module(look_in_module, &wanted);
  library_at((uintptr_t)wanted.found);
  dlerror();
  return wanted.found;
}
