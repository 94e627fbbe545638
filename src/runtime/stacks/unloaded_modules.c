#include "unloaded_modules.h"

#include <dlfcn.h>

#include "../os/locks.h"
#include "../os/options.h"
#include "../os/pages.h"
#include "stack_walk.h"
#include "../os/text.h"
#include "../records/types.h"

enum { MOST_UNLOADED = 256 };

uint16_t unload_count;

static struct unloaded_module {
  struct known_module known;
  uint16_t last_seen;  // `unload_count` just before it went
} *unloaded_modules[MOST_UNLOADED];
static size_t unloaded_module_count;
// Stacks taken before this may pass through a module that there was no room for.
static uint16_t complete_from;

bool module_at_the_time(uintptr_t address, uint16_t unloads, struct module *module,
                        const struct module_identity **identity) {
  for (size_t index = 0; index < LOAD(unloaded_module_count); index++) {
    const struct unloaded_module *gone = unloaded_modules[index];
    if (gone->last_seen < unloads || address < gone->known.module.start || address >= gone->known.module.end) continue;
    *module = gone->known.module;
    *identity = &gone->known.identity;
    return true;
  }
  *identity = NULL;
  return unloads >= complete_from && os_module_at(address, module);
}

static void keep_unloaded(const struct known_module *known) {
  // A plug-in that is loaded and unloaded again and again takes one entry.
  for (size_t index = unloaded_module_count; index-- > 0;) {
    struct unloaded_module *gone = unloaded_modules[index];
    if (gone->known.module.end <= known->module.start || known->module.end <= gone->known.module.start) continue;
    if (gone->known.module.start != known->module.start ||
        memcmp(&gone->known.identity, &known->identity, sizeof known->identity) != 0)
      break;
    gone->last_seen = unload_count;
    return;
  }
  struct unloaded_module *gone = unloaded_module_count < MOST_UNLOADED ? keep_forever(sizeof *gone) : NULL;
  if (!gone) {
    complete_from = (uint16_t)(unload_count + 1);
    return;
  }
  *gone = (struct unloaded_module){*known, unload_count};
  unloaded_modules[unloaded_module_count] = gone;
  STORE(unloaded_module_count, unloaded_module_count + 1);
}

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
