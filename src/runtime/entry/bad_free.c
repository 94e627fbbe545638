#include "bad_free.h"

#include "allocator.h"
#include "../traps/fill.h"
#include "../report/findings.h"
#include "../os/options.h"
#include "../heap/thread.h"

static struct departed_block {
  uintptr_t start;
  _Alignas(struct span) char span[sizeof(struct span) + sizeof(struct block)];
} departed_blocks[64];
static size_t departures;

void remember_large_block(const struct span *span) {
  struct departed_block *departed = &departed_blocks[ADD(departures, 1) % COUNT_OF(departed_blocks)];
  STORE(departed->start, 0);
  memcpy(departed->span, span, sizeof departed->span);
  STORE(departed->start, (uintptr_t)span + span->first);
}

static struct slot departed_slot_at(uintptr_t address) {
  for (size_t age = 0, latest = LOAD(departures); age < COUNT_OF(departed_blocks); age++) {
    struct departed_block *departed = &departed_blocks[(latest - age) % COUNT_OF(departed_blocks)];
    struct span *span = (struct span *)departed->span;
    if (LOAD(departed->start) == address) return (struct slot){span->blocks, address, span, LARGE_CLASS};
  }
  return (struct slot){0};
}

// Where an address outside our heap is, as far as can be told, or NULL.
static const char *region_of(uintptr_t address) {
  struct module module;
  const struct thread *thread = own_thread();
  if (os_module_at(address, &module)) return "global";
  uintptr_t here = (uintptr_t)__builtin_frame_address(0);
  if (thread && address >= here && address < thread->stack_top && thread->stack_top - here < 1024 * MB) return "stack";
  return NULL;
}

static size_t size_if_foreign(void *pointer) {
  uintptr_t address = (uintptr_t)pointer;
  return is_in_heap(address) || address >> ADDRESS_BITS || region_of(address) ? 0 : os_foreign_size(pointer);
}

static void report_bad_free(uintptr_t address, uintptr_t caller) {
  struct thread *thread = watching ? enter_runtime() : NULL;
  if (!thread) return;
  struct incident incident = {.type = INCIDENT_BAD_FREE, .address = address, .access = capture_stack(thread, caller)};
  struct slot slot = tag_in(address) ? slot_with_tag(tag_in(address)) : slot_at(address);
  if (!is_in_heap(address) && !slot.block) slot = departed_slot_at(address);
  if (slot.block && slot.block->state != BLOCK_UNUSED)
    incident.slots[incident.slot_count++] = slot;
  else
    incident.region = region_of(address);
  if (!incident.slot_count && !incident.region && page_map_entry(address)) incident.region = "heap";
  if (!report_incident(thread, &incident)) end_program(thread);
  leave_runtime(thread);
}

SLOW void free_other_pointer(void *pointer, uintptr_t caller) {
  if (size_if_foreign(pointer))
    os_foreign_free(pointer);
  else
    report_bad_free((uintptr_t)pointer, caller);
}

SLOW void *reallocate_other_pointer(void *pointer, size_t size, uintptr_t caller) {
  size_t old_size = size_if_foreign(pointer);
  if (!old_size) report_bad_free((uintptr_t)pointer, caller);
  void *moved = allocate(size, LEAST_ALIGNMENT, old_size == 0, caller);
  if (moved && old_size) {
    memcpy(moved, pointer, MIN(size, old_size));
    os_foreign_free(pointer);
  }
  return moved;
}
