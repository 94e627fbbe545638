#include "swift_classes.h"

#include "../../os/options.h"
#include "../../os/pages.h"
#include "../../os/session.h"
#include "../../os/symbols.h"

static struct type_name {
  const char *text;
  size_t length;
} (*get_type_name)(uintptr_t metadata, bool qualified);

bool find_class_functions(void) {
  get_type_name = find_symbol(RTLD_DEFAULT, "swift_getTypeName");
  return get_type_name != NULL;
}

static const uintptr_t *field_offsets_of(uintptr_t cls, const struct class_descriptor *descriptor) {
  intptr_t members_at = 0;
  if (descriptor->flags & HAS_RESILIENT_SUPERCLASS) {
    const intptr_t *bounds = relative_target(&descriptor->resilient_bounds);
    if (!bounds || !(members_at = *bounds)) return NULL;
  }
  return (const uintptr_t *)(cls + (uintptr_t)members_at) + descriptor->field_offsets_at;
}

// A program built with no reflection has no names for its properties.
static void copy_properties(uintptr_t cls, const struct class_descriptor *descriptor, struct type *type) {
  const struct field_list *fields = relative_target(&descriptor->fields);
  if (!fields || !fields->count || fields->count != descriptor->field_count || fields->count > UINT16_MAX ||
      fields->record_size != sizeof *fields->records || !descriptor->field_offsets_at)
    return;
  const uintptr_t *offsets = field_offsets_of(cls, descriptor);
  struct named_ivar *copies = offsets ? keep_forever(fields->count * sizeof *copies) : NULL;
  for (uint32_t index = 0; copies && index < fields->count; index++) {
    const char *name = relative_target(&fields->records[index].name);
    // A property of no size has offset 0, or shares the next one's.
    if (!name || !*name || !offsets[index] || (index + 1 < fields->count && offsets[index + 1] == offsets[index]))
      continue;
    copies[type->ivar_count++] = (struct named_ivar){offsets[index], keep_text(name)};
  }
  type->ivars = copies;
}

static uint16_t describe_box(uintptr_t kind) {
  const char *name = kind == KIND_CAPTURES ? "closure context" : kind == KIND_ERROR ? "error box" : "box";
  bool watched = is_class_watched(name, false);
  return add_type(&(struct type){.key = kind, .name = name, .is_swift = true, .watched = watched, .described = true});
}

// A pattern may name a class with its module or without.
static bool is_swift_class_watched(uintptr_t cls, const char *name, bool in_app) {
  const char *full_name = options.classes || options.ignore_classes ? get_type_name(cls, true).text : name;
  return is_class_watched_by_either_name(name, full_name ? full_name : name, in_app);
}

SLOW uint16_t describe_swift_class(uintptr_t metadata) {
  KEEP_ERRNO;
  if (limits_reached & 1U << LIMIT_CLASSES_FULL) return 0;
  if (!is_class_kind(word_at(metadata))) return describe_box(word_at(metadata));
  const struct class_metadata *about = swift_class_metadata(metadata);
  const char *name = about && about->descriptor ? get_type_name(metadata, false).text : NULL;
  if (!name) return 0;
  // A generic class's metadata is made at run time. Its descriptor is in the module that defines it.
  struct module module;
  bool in_app = os_module_at((uintptr_t)about->descriptor, &module) && module.app;
  bool watched = is_swift_class_watched(metadata, name, in_app);
  uintptr_t superclass = word_at(metadata + sizeof metadata);
  struct type type = {.key = metadata,
                      .name = name,
                      .instance_size = about->instance_size,
                      .superclass = superclass ? swift_type_of(superclass) : 0,
                      .is_swift = true,
                      .watched = watched,
                      .has_history = watched && in_app,
                      .described = true};
  copy_properties(metadata, about->descriptor, &type);
  return add_type(&type);
}
