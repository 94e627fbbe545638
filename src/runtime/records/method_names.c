#include "method_names.h"

#include "../os/os.h"
#include "../os/pages.h"

static struct method_names *method_names;

void add_method_names(struct method_names *names) {
  names->next = LOAD(method_names);
  while (!SWAP_IF(method_names, names->next, names)) continue;
}

void name_function_at(uintptr_t pc, const char *name) {
  struct method_names *names = keep_forever(sizeof *names + sizeof *names->methods);
  if (!names) return;
  names->count = 1;
  names->methods[0].code = os_function_start(pc);
  names->methods[0].selector = name;
  add_method_names(names);
}

// The oldest entry wins: GNUstep copies methods from one class to others, which are described later.
bool write_method_name(struct text *text, uintptr_t pc) {
  uintptr_t start = LOAD(method_names) ? os_function_start(pc) : 0;
  const struct method_names *owner = NULL;
  const char *selector = NULL;
  for (const struct method_names *names = LOAD(method_names); start && names; names = names->next) {
    for (size_t index = 0; index < names->count; index++) {
      if (names->methods[index].code != start) continue;
      // The linker can give identical methods one body, and then no name is sure.
      if (selector && strcmp(selector, names->methods[index].selector) != 0) return false;
      owner = names;
      selector = names->methods[index].selector;
    }
  }
  if (owner && owner->class_name)
    text_format(text, "%s[%s %s]", owner->of_class ? "+" : "-", owner->class_name, selector);
  else if (owner)
    text_format(text, "%s", selector);
  return owner != NULL;
}
