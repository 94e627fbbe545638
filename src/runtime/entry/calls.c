#include "calls.h"

#include "../heap/thread.h"
#include "../os/options.h"
#include "../report/findings.h"
#include "../traps/fill.h"

// A pointer to a block's end is that block's, if the slot reaches so far. Anything else is an overrun of another.
static bool belongs_to(struct slot slot, uintptr_t address) { return address - slot.start <= block_size(slot); }

static bool is_held(struct use use) {
  const struct block *block = use.is_followed ? slot_at((uintptr_t)use.pointer).block : NULL;
  return UNLIKELY(block && block->state == BLOCK_HELD);
}

SLOW bool is_either_held(struct use a, struct use b) { return is_held(a) || is_held(b); }

SLOW static void report_use(struct opened_blocks *call, const char *function, struct use use) {
  KEEP_ERRNO;
  struct slot slot = slot_at((uintptr_t)use.pointer);
  if (!slot.block || !belongs_to(slot, (uintptr_t)use.pointer)) return;
  // The runtime's own calls come here too.
  struct thread *thread = watching && !(own_thread() && own_thread()->busy) ? enter_runtime() : NULL;
  if (!thread) return;
  struct incident incident = {.type = INCIDENT_CALL,
                              .address = (uintptr_t)use.pointer,
                              .access = capture_stack(thread, CALLER),
                              .slots = {slot},
                              .slot_count = 1,
                              .function = function,
                              .writes = use.access == ACCESS_WRITE};
  if (!report_incident(thread, &incident)) end_program(thread);
  if (slot.block->flags & PAGES_CLOSED) open_for_a_while(call, slot);
  // The write has been reported, and must not be found again as damage to the fill.
  if (incident.writes) stop_checking_fill(slot.block);
  leave_runtime(thread);
}

SLOW void check_use(struct opened_blocks *call, const char *function, struct use use) {
  if (is_held(use)) report_use(call, function, use);
}
