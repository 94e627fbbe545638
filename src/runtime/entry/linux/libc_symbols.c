#include "libc_symbols.h"

#include <malloc.h>
#include <stdlib.h>
#include <sys/mman.h>

#include "../../os/linux/modules.h"
#include "../../os/pages.h"

static uintptr_t dynamic_address(const struct module *module, int64_t tag) {
  for (const ElfW(Dyn) *entry = ((const struct link_map *)module->header)->l_ld; entry->d_tag != DT_NULL; entry++)
    if (entry->d_tag == tag) return entry->d_un.d_ptr + (entry->d_un.d_ptr < module->slide ? module->slide : 0);
  return 0;
}

static uintptr_t replacement_for(const char *name) {
#define ENTRY(function) {#function, (uintptr_t)(function)}
  const struct {
    const char *name;
    uintptr_t code;
  } entries[] = {
      ENTRY(malloc),        ENTRY(calloc),         ENTRY(realloc), ENTRY(free),    ENTRY(memalign),
      ENTRY(aligned_alloc), ENTRY(posix_memalign), ENTRY(valloc),  ENTRY(pvalloc), ENTRY(malloc_usable_size)};
#undef ENTRY
  for (size_t index = 0; index < COUNT_OF(entries); index++)
    if (*name == *entries[index].name && strcmp(name, entries[index].name) == 0) return entries[index].code;
  return 0;
}

void redirect_libc_symbols(void) {
  KEEP_ERRNO;
  struct module libc;
  if (!os_module_at((uintptr_t)REAL(getenv), &libc)) return;
  // The names follow the symbols, and both are in the first segment.
  uintptr_t symbols = dynamic_address(&libc, DT_SYMTAB), names = dynamic_address(&libc, DT_STRTAB);
  const ElfW(Phdr) *segment = segment_of_type(&libc, PT_LOAD);
  if (!segment || !symbols || symbols >= names || names > libc.slide + segment->p_vaddr + segment->p_memsz) return;

  int protection = PROT_READ | (segment->p_flags & PF_X ? PROT_EXEC : 0) | (segment->p_flags & PF_W ? PROT_WRITE : 0);
  uintptr_t first_page = symbols & ~(page_size() - 1);
  if (mprotect((void *)first_page, names - first_page, protection | PROT_WRITE) != 0) return;
  for (ElfW(Sym) *symbol = (ElfW(Sym) *)symbols; (uintptr_t)(symbol + 1) <= names; symbol++) {
    bool is_function = ELF64_ST_TYPE(symbol->st_info) == STT_FUNC && symbol->st_shndx != SHN_UNDEF;
    uintptr_t replacement = is_function ? replacement_for((const char *)names + symbol->st_name) : 0;
    if (replacement) symbol->st_value = replacement - libc.slide;
  }
  mprotect((void *)first_page, names - first_page, protection);
}
