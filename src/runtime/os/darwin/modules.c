// The loaded Mach-O images. dyld's functions take its lock, so a table of our own is kept, which only
// grows. dyld makes its calls one at a time, so there is one writer.
#include <dlfcn.h>
#include <mach-o/dyld.h>
#include <mach-o/loader.h>

#include "../pages.h"
#include "../symbols.h"
#include "darwin.h"

struct image {
  struct module module;
  const struct mach_header_64 *header;
  const char *path;
  const void *unwind_info;
  bool unloaded;
  struct image *next;
};

// A segment is listed under each megabyte that it touches.
struct listed_segment {
  uintptr_t start, end;
  struct image *image;
  struct listed_segment *next;
};

enum { MEGABYTE_BITS = 20, SEGMENT_BUCKET_BITS = 12 };

static struct image *images;
static struct listed_segment *segment_buckets[1 << SEGMENT_BUCKET_BITS];
static const char *(*path_of_image_at)(const void *);

// NOLINTNEXTLINE(bugprone-reserved-identifier)
extern const struct mach_header_64 __dso_handle;

// The next load command of this kind, or with no `previous` the first.
static const void *next_command(const struct mach_header_64 *header, const void *previous, uint32_t kind) {
  const struct load_command *command = previous;
  const char *first = (const char *)(header + 1), *at = command ? (const char *)command + command->cmdsize : first;
  for (; at < first + header->sizeofcmds; at += command->cmdsize)
    if ((command = (const struct load_command *)at)->cmd == kind) return command;
  return NULL;
}

static bool is_named(const char name[16], const char *wanted) { return strncmp(name, wanted, 16) == 0; }

// All images of the shared cache have the same __LINKEDIT.
static bool next_segment(const struct mach_header_64 *header, const struct segment_command_64 **segment) {
  while ((*segment = next_command(header, *segment, LC_SEGMENT_64)))
    if ((*segment)->initprot && (*segment)->vmsize && !is_named((*segment)->segname, SEG_LINKEDIT)) return true;
  return false;
}

static bool is_system_image(const struct mach_header_64 *header, const char *path) {
  return (header->flags & MH_DYLIB_IN_CACHE) || starts_with(path, "/usr/lib/") ||
         starts_with(path, "/System/Library/") || starts_with(path, "/Developer/") || strstr(path, "/RuntimeRoot/") ||
         strstr(path, ".platform/Developer/");
}

// In the shared cache other images lie between an image's code and its data, so there a module spans only the code.
static void read_image(struct image *image, const struct mach_header_64 *header, const char *path) {
  struct module *module = &image->module;
  *image = (struct image){{.start = (uintptr_t)header, .header = image}, .header = header, .path = path};
  module->app = header->filetype == MH_EXECUTE || !is_system_image(header, path);
  for (const struct segment_command_64 *segment = NULL; next_segment(header, &segment);) {
    bool is_code = is_named(segment->segname, SEG_TEXT);
    if (is_code) module->slide = module->start - segment->vmaddr;
    if (is_code || !(header->flags & MH_DYLIB_IN_CACHE))
      module->end = MAX(module->end, module->slide + segment->vmaddr + segment->vmsize);
    const struct section_64 *sections = (const struct section_64 *)(segment + 1);
    for (uint32_t index = 0; is_code && index < segment->nsects; index++)
      if (is_named(sections[index].sectname, "__unwind_info"))
        image->unwind_info = (const void *)(module->slide + sections[index].addr);
  }
}

static struct listed_segment **bucket_of(uintptr_t address) {
  return &segment_buckets[spread(address >> MEGABYTE_BITS, SEGMENT_BUCKET_BITS)];
}

static struct image *image_at(uintptr_t address) {
  for (const struct listed_segment *listed = LOAD(*bucket_of(address)); listed; listed = listed->next)
    if (address >= listed->start && address < listed->end && !LOAD(listed->image->unloaded)) return listed->image;
  return NULL;
}

static void list_segment(struct image *image, uintptr_t start, uintptr_t end) {
  for (uintptr_t at = start; at < end; at = round_up(at + 1, MB)) {
    struct listed_segment *listed = keep_forever(sizeof *listed);
    if (!listed) return;
    *listed = (struct listed_segment){start, end, image, *bucket_of(at)};
    STORE(*bucket_of(at), listed);
  }
}

static void list_image(const void *header, const char *path) {
  struct image *image = image_at((uintptr_t)header) ? NULL : keep_forever(sizeof *image);
  if (!image) return;
  read_image(image, header, keep_text(path));
  for (const struct segment_command_64 *segment = NULL; next_segment(image->header, &segment);) {
    uintptr_t start = image->module.slide + segment->vmaddr;
    list_segment(image, start, start + segment->vmsize);
  }
  image->next = images;
  STORE(images, image);
}

// dladdr also looks for the nearest symbol, which is slow for the thousand images of an app.
static void on_image_added(const struct mach_header *header, intptr_t slide) {
  (void)slide;
  Dl_info about;
  // dyld does not announce itself, and every main thread's stack ends in it.
  if (!images && dladdr((const void *)CALLER, &about)) list_image(about.dli_fbase, about.dli_fname);
  if (path_of_image_at)
    list_image(header, path_of_image_at(header));
  else if (dladdr(header, &about))
    list_image(header, about.dli_fname);
}

static void on_image_removed(const struct mach_header *header, intptr_t slide) {
  (void)slide;
  struct image *image = image_at((uintptr_t)header);
  if (image) STORE(image->unloaded, true);
}

void list_modules(void) {
  path_of_image_at = find_symbol(RTLD_DEFAULT, "dyld_image_path_containing_address");
  _dyld_register_func_for_add_image(on_image_added);
  _dyld_register_func_for_remove_image(on_image_removed);
}

// The runtime asks where its own code is before there is a table.
static bool own_module_at(uintptr_t address, struct module *module) {
  struct image own;
  read_image(&own, &__dso_handle, "");
  *module = own.module;
  module->header = NULL;
  return address >= module->start && address < module->end;
}

bool os_module_at(uintptr_t address, struct module *module) {
  if (UNLIKELY(!LOAD(images))) return own_module_at(address, module);
  const struct image *image = image_at(address);
  if (image) *module = image->module;
  return image != NULL;
}

void os_each_module(void (*visit)(const struct module *, void *context), void *context) {
  for (const struct image *image = LOAD(images); image; image = image->next)
    if (!LOAD(image->unloaded)) visit(&image->module, context);
}

void os_each_data_range(const struct module *module, void (*visit)(uintptr_t, uintptr_t, void *), void *context) {
  const struct image *image = module->header;
  for (const struct segment_command_64 *segment = NULL; next_segment(image->header, &segment);) {
    uintptr_t start = module->slide + segment->vmaddr;
    if ((segment->initprot & VM_PROT_WRITE) && !(segment->flags & SG_READ_ONLY))
      visit(start, start + segment->vmsize, context);
  }
}

void os_identify_module(const struct module *module, struct module_identity *identity) {
  const struct image *image = module->header;
  memset(identity, 0, sizeof *identity);
  if (!image) return;
  strlcpy(identity->path, image->path, sizeof identity->path);
  const struct uuid_command *command = next_command(image->header, NULL, LC_UUID);
  if (command) memcpy(identity->build_id, command->uuid, identity->build_id_size = sizeof command->uuid);
}

const void *unwind_info_of(const struct module *module) {
  return module->header ? ((const struct image *)module->header)->unwind_info : NULL;
}
