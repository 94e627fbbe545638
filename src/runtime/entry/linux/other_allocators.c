// The allocators that a program may have beside ours.
#include <malloc.h>
#include <stdlib.h>
#include <unistd.h>

#include "../../heap/heap.h"
#include "../../os/session.h"
#include "../../os/symbols.h"
#include "../../os/text.h"
#include "../system.h"
#include "libc_symbols.h"

static char **program_arguments;

// glibc passes main's arguments to constructors. This one runs before the runtime's own.
__attribute__((constructor(101))) static void keep_arguments(int count, char **arguments) {
  (void)count;
  program_arguments = arguments;
}

// GCC's AddressSanitizer would otherwise end a child process for not being the first library.
// NOLINTNEXTLINE(bugprone-reserved-identifier)
EXPORT const char *__asan_default_options(void) { return "verify_asan_link_order=0"; }

static void start_again_without_us(void) {
  const char *preloads = getenv("LD_PRELOAD");
  Dl_info own;
  if (!preloads || !dladdr((void *)start_again_without_us, &own)) return;
  struct text others = {0};
  bool was_listed = false;
  for (size_t length; *(preloads += strspn(preloads, ": ")); preloads += length) {
    struct text entry = TEXT_ON_STACK(PATH_ROOM);
    text_append(&entry, preloads, length = strcspn(preloads, ": "));
    bool is_us = strcmp(base_name(text_string(&entry)), base_name(own.dli_fname)) == 0;
    if (!is_us) text_format(&others, others.length ? ":%s" : "%s", text_string(&entry));
    was_listed |= is_us;
  }
  if (!was_listed) return;
  setenv("LD_PRELOAD", text_string(&others), true);
  execv("/proc/self/exe", program_arguments);
}

// The allocator that the program would have had without us. They are found before the C library's symbols change.
static void (*next_free)(void *);
static size_t (*next_usable_size)(void *);
static bool is_next_allocator_used;

static void find_next_allocator(void) {
  if (next_free) return;
  next_usable_size = REAL(malloc_usable_size);
  next_free = REAL(free);
}

// Almost nothing reaches the C library's allocator, so while it is empty no pointer can be one of its blocks.
static bool may_be_foreign_blocks(void) {
  struct figures {
    int arena, free_chunks, fast_chunks, mappings, others[6];
  } (*read_figures)(void) = is_next_allocator_used ? NULL : find_symbol(RTLD_NEXT, "mallinfo");
  if (read_figures) {
    struct figures figures = read_figures();
    is_next_allocator_used = figures.arena || figures.mappings;
  }
  return is_next_allocator_used;
}

size_t os_foreign_size(void *pointer) {
  uintptr_t address = (uintptr_t)pointer;
  if (address % 8 || !may_be_foreign_blocks() || !os_is_readable(address)) return 0;
  find_next_allocator();
  return next_usable_size(pointer);
}

void os_foreign_free(void *pointer) { next_free(pointer); }

// A library such as jemalloc loses malloc to us, but keeps its other entry points, C++'s among them.
static bool has_allocator_library(void) {
  struct module allocator, libc;
  return os_module_at((uintptr_t)next_free, &allocator) && os_module_at((uintptr_t)REAL(getenv), &libc) &&
         allocator.start != libc.start;
}

// Notes a program whose blocks do not come from us. One built with a sanitizer is started again without us.
static void check_for_other_allocator(void) {
  void *(*program_malloc)(size_t) = find_symbol(RTLD_DEFAULT, "malloc");
  void (*program_free)(void *) = find_symbol(RTLD_DEFAULT, "free");
  if (find_symbol(RTLD_DEFAULT, "__asan_init") || find_symbol(RTLD_DEFAULT, "__tsan_init") ||
      find_symbol(RTLD_DEFAULT, "__msan_init")) {
    note_limit(LIMIT_SANITIZER);
    start_again_without_us();
    return;
  }
  // A program that defines malloc itself comes before any preloaded library.
  void *block = program_malloc(1);
  bool is_ours = is_in_heap((uintptr_t)block);
  program_free(block);
  find_next_allocator();
  is_next_allocator_used |= has_allocator_library();
  if (!is_ours || has_allocator_library()) note_limit(LIMIT_OWN_ALLOCATOR);
  if (is_ours) redirect_libc_symbols();
}

void os_start(void) {
  static bool has_checked;
  if (!has_checked) check_for_other_allocator();
  has_checked = true;
}
