#include "unloaded_modules.h"

#include "../os/pages.h"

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

void keep_unloaded(const struct known_module *known) {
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
