// Our heap as a malloc zone, so that libmalloc's own code can size and free our blocks, and as the
// default one. Other zones, and blocks from before the start, stay the system's.
//
// No malloc_type_ function may be replaced: only then does libmalloc send them all to the plain ones.
#include <mach/mach_init.h>
#include <malloc/malloc.h>
#include <stdlib.h>

#include "../../os/darwin/darwin.h"
#include "../../os/options.h"
#include "../../os/pages.h"
#include "../../os/session.h"
#include "../../os/symbols.h"
#include "../../traps/pressure.h"
#include "../allocator.h"
#include "../system.h"

// `system_zone` is what malloc_default_zone gives, which only stands for the first of the real zones.
static malloc_zone_t *own_zone, *system_zone, *first_zone;
static void (*fork_prepare)(void), (*fork_parent)(void), (*fork_child)(void);

size_t os_foreign_size(void *pointer) { return REAL(malloc_size)(pointer); }

void os_foreign_free(void *pointer) { REAL(free)(pointer); }

// Swift's collections use all that malloc_size gives, and only what was asked for is copied or
// checked. To libmalloc 0 means that the block is not ours.
static size_t size_of_own(const void *pointer) {
  struct slot slot = slot_at((uintptr_t)pointer);
  return slot.block && slot.start == (uintptr_t)pointer && slot.block->state == BLOCK_LIVE ? MAX(block_size(slot), 1)
                                                                                           : 0;
}

// malloc_zone_malloc_with_options and its typed kin come back to these replacements with the first zone.
static bool is_default(const malloc_zone_t *zone) {
  return is_allocating && (zone == own_zone || zone == system_zone || zone == first_zone);
}

INTERPOSE(malloc_zone_t *, malloc_default_zone, void) { return is_allocating ? own_zone : REAL(malloc_default_zone)(); }

INTERPOSE(size_t, malloc_size, const void *pointer) {
  return is_in_heap((uintptr_t)pointer) ? size_of_own(pointer) : REAL(malloc_size)(pointer);
}

INTERPOSE(size_t, malloc_good_size, size_t size) { return is_allocating ? MAX(size, 1) : REAL(malloc_good_size)(size); }

INTERPOSE(void *, malloc_zone_malloc, malloc_zone_t *zone, size_t size) {
  return is_default(zone) ? allocate(size, LEAST_ALIGNMENT, false, CALLER) : REAL(malloc_zone_malloc)(zone, size);
}

INTERPOSE(void *, malloc_zone_calloc, malloc_zone_t *zone, size_t count, size_t size) {
  size_t total;
  if (!is_default(zone)) return REAL(malloc_zone_calloc)(zone, count, size);
  return allocate(__builtin_mul_overflow(count, size, &total) ? SIZE_MAX : total, LEAST_ALIGNMENT, true, CALLER);
}

INTERPOSE(void *, malloc_zone_valloc, malloc_zone_t *zone, size_t size) {
  return is_default(zone) ? allocate(size, page_size(), false, CALLER) : REAL(malloc_zone_valloc)(zone, size);
}

INTERPOSE(void *, malloc_zone_memalign, malloc_zone_t *zone, size_t alignment, size_t size) {
  if (!is_default(zone)) return REAL(malloc_zone_memalign)(zone, alignment, size);
  return alignment < sizeof(void *) || (alignment & (alignment - 1)) ? NULL : allocate(size, alignment, false, CALLER);
}

// The address decides, since malloc_zone_from_ptr gives no zone for a block that is dead.
INTERPOSE(void *, malloc_zone_realloc, malloc_zone_t *zone, void *pointer, size_t size) {
  bool ours = is_default(zone) || is_in_heap((uintptr_t)pointer);
  return ours ? reallocate(pointer, size, CALLER) : REAL(malloc_zone_realloc)(zone, pointer, size);
}

INTERPOSE(void, malloc_zone_free, malloc_zone_t *zone, void *pointer) {
  if (is_default(zone) || is_in_heap((uintptr_t)pointer))
    deallocate(pointer, CALLER);
  else
    REAL(malloc_zone_free)(zone, pointer);
}

INTERPOSE(void *, reallocf, void *pointer, size_t size) {
  void *moved = reallocate(pointer, size, CALLER);
  if (!moved) deallocate(pointer, CALLER);
  return moved;
}

#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wunused-parameter"
static size_t zone_size(malloc_zone_t *zone, const void *pointer) { return size_of_own(pointer); }
static boolean_t zone_claims(malloc_zone_t *zone, void *pointer) { return is_in_heap((uintptr_t)pointer); }
static size_t zone_good_size(malloc_zone_t *zone, size_t size) { return MAX(size, 1); }
static void zone_does_nothing(malloc_zone_t *zone) {}
static boolean_t zone_is_sound(malloc_zone_t *zone) { return true; }
static boolean_t zone_is_locked(malloc_zone_t *zone) { return false; }
static void zone_print(malloc_zone_t *zone, boolean_t verbose) {}
static void zone_log(malloc_zone_t *zone, void *address) {}
static void zone_before_fork(malloc_zone_t *zone) { fork_prepare(); }
static void zone_in_parent(malloc_zone_t *zone) { fork_parent(); }
static void zone_in_child(malloc_zone_t *zone) { fork_child(); }

static void zone_statistics(malloc_zone_t *zone, malloc_statistics_t *figures) {
  *figures = (malloc_statistics_t){.size_allocated = heap_growth()};
}

static size_t zone_relieve_pressure(malloc_zone_t *zone, size_t goal) {
  give_everything_back();
  return 0;
}

// `leaks` and `heap` call this from another process, and are shown no blocks.
static kern_return_t zone_enumerate(task_t task, void *context, unsigned kinds, vm_address_t zone, memory_reader_t read,
                                    vm_range_recorder_t record) {
  return KERN_SUCCESS;
}
#pragma clang diagnostic pop

// libSystem allocates on both sides of the fork, inside the span of pthread_atfork's handlers. A zone is locked later.
void os_on_fork(void (*prepare)(void), void (*parent)(void), void (*child)(void)) {
  fork_prepare = prepare;
  fork_parent = parent;
  fork_child = child;
}

static malloc_introspection_t introspection = {
    .enumerator = zone_enumerate,
    .good_size = zone_good_size,
    .check = zone_is_sound,
    .print = zone_print,
    .log = zone_log,
    .force_lock = zone_before_fork,
    .force_unlock = zone_in_parent,
    .reinit_lock = zone_in_child,
    .statistics = zone_statistics,
    .zone_locked = zone_is_locked,
};

static malloc_zone_t *find_first_zone(void) {
  vm_address_t *zones = NULL;
  unsigned count = 0;
  bool listed = malloc_get_all_zones(mach_task_self(), NULL, &zones, &count) == KERN_SUCCESS && count;
  return listed ? (malloc_zone_t *)zones[0] : system_zone;
}

static void become_allocator(void) {
  // malloc_set_zone_name leaves a zone's page read-only, so it has one to itself.
  if (!(own_zone = map_pages(page_size()))) return;
  *own_zone = (malloc_zone_t){
      .version = 10,
      .zone_name = "LLDBZombieZone",
      .size = zone_size,
      .malloc = replacement_malloc_zone_malloc,
      .calloc = replacement_malloc_zone_calloc,
      .valloc = replacement_malloc_zone_valloc,
      .memalign = replacement_malloc_zone_memalign,
      .realloc = replacement_malloc_zone_realloc,
      .free = replacement_malloc_zone_free,
      .destroy = zone_does_nothing,
      .pressure_relief = zone_relieve_pressure,
      .claimed_address = zone_claims,
      .introspect = &introspection,
  };
  system_zone = REAL(malloc_default_zone)();
  first_zone = find_first_zone();
  malloc_zone_register(own_zone);
  STORE(is_allocating, true);
}

// A sanitizer comes before us, and without the permission to interpose, dyld ignores our table in silence.
static void check_for_other_allocator(void) {
  char *(*volatile copy_in_libc)(const char *) = strdup;
  char *block = copy_in_libc("");
  if (block && !is_in_heap((uintptr_t)block))
    note_limit(find_symbol(RTLD_DEFAULT, "__sanitizer_print_stack_trace") ? LIMIT_SANITIZER : LIMIT_OWN_ALLOCATOR);
  free(block);
}

void os_start(void) {
  static bool has_checked;
  if (!is_allocating) {
    start_darwin();
    become_allocator();
  }
  if (!watching || __atomic_test_and_set(&has_checked, __ATOMIC_ACQ_REL)) return;
  check_for_other_allocator();
  watch_memory_pressure();
}
