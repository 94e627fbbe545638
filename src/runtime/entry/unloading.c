// Keeps what is known of a library that the program unloads.
#include <dlfcn.h>

#include "../os/options.h"
#include "../os/pages.h"
#include "../os/text.h"
#include "../records/types.h"
#include "../stacks/stack_walk.h"
#include "../stacks/unloaded_modules.h"

static void list_module(const struct module *module, void *list) {
  struct known_module known = {.module = *module};
  os_identify_module(module, &known.identity);
  text_append(list, (const char *)&known, sizeof known);
}

INTERPOSE(int, dlclose, void *handle) {
  if (!watching) return REAL(dlclose)(handle);
  struct text before = {0};
  os_each_module(list_module, &before);
  int result = REAL(dlclose)(handle);

  bool any_gone = false;
  lock(LOCK_MODULES);
  for (size_t offset = 0; offset < before.length; offset += sizeof(struct known_module)) {
    const struct known_module *known = (const struct known_module *)(before.bytes + offset);
    struct module now;
    if (os_module_at(known->module.start, &now) && now.start == known->module.start) continue;
    keep_unloaded(known);
    forget_types_in(&known->module);
    any_gone = true;
  }
  if (any_gone) {
    forget_frame_rules();
    unload_count++;
  }
  unlock(LOCK_MODULES);
  unmap_pages(before.bytes, before.room);
  return result;
}
