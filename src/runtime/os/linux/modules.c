// The loaded ELF files. dl_iterate_phdr takes a lock, so the loader's own list is read instead.
#include "modules.h"

#include <stdlib.h>
#include <sys/auxv.h>
#include <unistd.h>

#include "files.h"

struct found_object {
  unsigned long long flags;
  void *start, *end;
  const struct link_map *map;
  void *others[12];
};

// From glibc 2.35. It is safe even while another thread unloads a library.
// NOLINTNEXTLINE(bugprone-reserved-identifier)
extern int find_loaded_object(void *address, struct found_object *) __asm__("_dl_find_object") __attribute__((weak));

struct segments {
  const ElfW(Phdr) * first, *end;
};

static bool is_main_program(const struct link_map *map) { return !map->l_prev && !(map->l_name && *map->l_name); }

// A library's file header is mapped at its load address.
static struct segments segments_of(const struct link_map *map, uintptr_t known_start) {
  if (is_main_program(map)) {
    const ElfW(Phdr) *first = (const ElfW(Phdr) *)getauxval(AT_PHDR);
    return (struct segments){first, first + getauxval(AT_PHNUM)};
  }
  const ElfW(Ehdr) *header = (const ElfW(Ehdr) *)map->l_addr;
  // One that was linked for a fixed address has its dynamic section far from there.
  bool is_usual = header && (known_start == map->l_addr || (uintptr_t)map->l_ld - map->l_addr < 2 * MB ||
                             os_is_readable(map->l_addr));
  if (!is_usual || memcmp(header->e_ident, ELFMAG, SELFMAG) != 0) return (struct segments){NULL, NULL};
  const ElfW(Phdr) *first = (const ElfW(Phdr) *)(map->l_addr + header->e_phoff);
  return (struct segments){first, first + header->e_phnum};
}

static bool is_system_library(const char *path) {
  static const char *const folders[] = {"/lib",        "/usr/lib",      "/usr/GNUstep/",
                                        "/nix/store/", "/usr/aarch64-", "/usr/x86_64-"};
  static const char *const names[] = {
      "linux-vdso",     "ld-linux",     "libc.so",           "libstdc++.", "libc++",
      "libgcc_s.",      "libobjc.",     "libgnustep-",       "libswift",   "libFoundation",
      "lib_Foundation", "libdispatch.", "libBlocksRuntime.", "libXCTest.", "libTesting."};
  for (size_t index = 0; index < COUNT_OF(folders); index++)
    if (starts_with(path, folders[index])) return true;
  for (size_t index = 0; index < COUNT_OF(names); index++)
    if (starts_with(base_name(path), names[index])) return true;
  return false;
}

// Stacks are stored often enough for this to be worth remembering. An entry is the map xor its address, with the answer
// in bit 0.
static bool is_app(const struct link_map *map) {
  static uintptr_t answers[256];
  uintptr_t key = ((uintptr_t)map ^ (uintptr_t)map->l_ld << 8) & ~(uintptr_t)1, *answer = &answers[spread(key, 8)];
  uintptr_t known = *answer;
  if ((known & ~(uintptr_t)1) != key) *answer = known = key | (is_main_program(map) || !is_system_library(map->l_name));
  return known & 1;
}

static bool read_module(const struct link_map *map, struct module *module) {
  struct segments segments = segments_of(map, 0);
  *module = (struct module){.start = UINTPTR_MAX, .slide = map->l_addr, .header = map, .app = is_app(map)};
  for (const ElfW(Phdr) *segment = segments.first; segment < segments.end; segment++) {
    if (segment->p_type != PT_LOAD) continue;
    module->start = MIN(module->start, map->l_addr + segment->p_vaddr);
    module->end = MAX(module->end, map->l_addr + segment->p_vaddr + segment->p_memsz);
  }
  return module->end != 0;
}

bool os_module_at(uintptr_t address, struct module *module) {
  if (find_loaded_object) {
    struct found_object found;
    if (find_loaded_object((void *)address, &found) != 0) return false;
    if (is_main_program(found.map)) return read_module(found.map, module);
    *module =
        (struct module){(uintptr_t)found.start, (uintptr_t)found.end, found.map->l_addr, found.map, is_app(found.map)};
    return true;
  }
  for (const struct link_map *map = _r_debug.r_map; map; map = map->l_next)
    if (address >= map->l_addr && read_module(map, module) && address >= module->start && address < module->end)
      return true;
  return false;
}

void os_each_module(void (*visit)(const struct module *, void *context), void *context) {
  struct module module;
  for (const struct link_map *map = _r_debug.r_map; map; map = map->l_next)
    if (read_module(map, &module) && os_module_at(module.start, &module)) visit(&module, context);
}

const ElfW(Phdr) * segment_of_type(const struct module *module, uint32_t type) {
  struct segments segments = segments_of(module->header, module->start);
  for (const ElfW(Phdr) *segment = segments.first; segment < segments.end; segment++)
    if (segment->p_type == type) return segment;
  return NULL;
}

void os_each_data_range(const struct module *module, void (*visit)(uintptr_t, uintptr_t, void *), void *context) {
  struct segments segments = segments_of(module->header, module->start);
  for (const ElfW(Phdr) *segment = segments.first; segment < segments.end; segment++) {
    uintptr_t start = module->slide + segment->p_vaddr;
    if (segment->p_type == PT_LOAD && (segment->p_flags & PF_W)) visit(start, start + segment->p_memsz, context);
  }
}

static void read_build_id(const struct module *module, const ElfW(Phdr) * notes, struct module_identity *identity) {
  uintptr_t at = module->slide + notes->p_vaddr, end = at + notes->p_memsz, alignment = notes->p_align == 8 ? 8 : 4;
  while (at + sizeof(ElfW(Nhdr)) <= end) {
    const ElfW(Nhdr) *note = (const ElfW(Nhdr) *)at;
    uintptr_t contents = round_up(at + sizeof *note + note->n_namesz, alignment);
    at = round_up(contents + note->n_descsz, alignment);
    if (note->n_type != NT_GNU_BUILD_ID || note->n_namesz != 4 || memcmp(note + 1, "GNU", 4) != 0) continue;
    identity->build_id_size = note->n_descsz <= BUILD_ID_ROOM ? note->n_descsz : 0;
    memcpy(identity->build_id, (const void *)contents, identity->build_id_size);
  }
}

static void set_path(struct module_identity *identity, const char *path) {
  size_t length = MIN(strlen(path), sizeof identity->path - 1), mark = strlen(" (deleted)");
  if (length > mark && strcmp(path + length - mark, " (deleted)") == 0) length -= mark;
  memset(identity->path, 0, sizeof identity->path);
  memcpy(identity->path, path, length);
}

struct wanted_mapping {
  uintptr_t address;
  struct module_identity *identity;
};

static bool look_for_mapping(const char *line, void *context) {
  const struct wanted_mapping *wanted = context;
  char *rest;
  if (strtoull(line, &rest, 16) > wanted->address || strtoull(rest + 1, NULL, 16) <= wanted->address) return true;
  const char *path = strchr(line, '/');
  if (path) set_path(wanted->identity, path);
  return false;
}

void os_identify_module(const struct module *module, struct module_identity *identity) {
  const struct link_map *map = module->header;
  memset(identity, 0, sizeof *identity);
  set_path(identity, is_main_program(map) ? program_invocation_name : map->l_name);
  // A relative name means nothing once the program has changed its folder.
  if (is_main_program(map) || map->l_name[0] != '/')
    each_line("/proc/self/maps", look_for_mapping, &(struct wanted_mapping){module->start, identity});
  struct segments segments = segments_of(map, module->start);
  for (const ElfW(Phdr) *segment = segments.first; segment < segments.end; segment++)
    if (segment->p_type == PT_NOTE) read_build_id(module, segment, identity);
}
