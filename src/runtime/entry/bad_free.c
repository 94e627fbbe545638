#include "bad_free.h"

#include "../heap/departed.h"
#include "../heap/thread.h"
#include "../os/options.h"
#include "../report/findings.h"
#include "../traps/fill.h"
#include "allocator.h"
#include "system.h"

// Where an address outside our heap is, as far as can be told, or NULL.
static const char *region_of(uintptr_t address) {
  struct module module;
  const struct thread *thread = own_thread();
  if (os_module_at(address, &module)) return "global";
  uintptr_t here = (uintptr_t)__builtin_frame_address(0);
  if (thread && address >= here && address < thread->memos.stack_top && thread->memos.stack_top - here < 1024 * MB)
    return "stack";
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
  struct slot slot = slot_meant_by(address);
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
