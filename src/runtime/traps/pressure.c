#include "pressure.h"

#include "../os/options.h"
#include "../os/session.h"
#include "quarantine.h"

enum { LOOK_EVERY = 4 * 1024 * 1024, LEAST_MARGIN = 24 * 1024 * 1024 };

static size_t budget_now, growth_at_last_look;
static struct memory_room last_room;

void set_up_budget(void) {
  STORE(budget_now, options.quarantine_bytes);
  if (is_debuggee) session->budget_bytes = options.quarantine_bytes;
}

size_t quarantine_budget(void) { return LOAD(budget_now); }

bool is_memory_tight(void) { return quarantine_budget() < options.quarantine_bytes; }

bool is_memory_plentiful(size_t more) {
  if (!last_room.limit) last_room = os_memory_room();
  return !is_memory_tight() && last_room.left > 1024 * MB && more < last_room.limit / 4;
}

static void shrink_to(struct thread *thread, size_t budget) {
  STORE(budget_now, budget);
  flush_batches(thread);
  trim_quarantine(thread);
  drain_caches(thread->caches);
  unmap_spare_spans();
}

SLOW static void fit_budget_to_room(struct thread *thread, size_t wanted) {
  struct memory_room room = last_room = os_memory_room();
  size_t held = held_bytes(), needed = wanted + MAX(LEAST_MARGIN, MIN(room.limit / 8, 256 * MB));
  size_t affordable = room.left + held > needed ? room.left + held - needed : 0;
  size_t budget = MIN(MIN(options.quarantine_bytes, room.limit / 8), affordable);
  if (budget < held && budget < options.quarantine_bytes) {
    note_limit(LIMIT_MEMORY_PRESSURE);
    if (budget == affordable) shrink_to(thread, budget);
  }
  STORE(budget_now, budget);
}

void watch_memory_room(struct thread *thread, size_t wanted) {
  size_t growth = heap_growth();
  if (LIKELY(growth - LOAD(growth_at_last_look) + wanted < LOOK_EVERY) || !watching) return;
  STORE(growth_at_last_look, growth);
  // A request that could never be met is no reason to forget anything.
  if (wanted < (size_t)1 << 40) fit_budget_to_room(thread, wanted);
}

void look_at_memory_room(void) {
  KEEP_ERRNO;
  struct thread *thread = watching ? enter_runtime() : NULL;
  if (!thread) return;
  fit_budget_to_room(thread, 0);
  leave_runtime(thread);
}

void empty_quarantine(struct thread *thread) { shrink_to(thread, 0); }

bool give_everything_back_in(struct thread *thread) {
  if (held_bytes() == 0) return false;
  size_t budget = quarantine_budget();
  note_limit(LIMIT_MEMORY_PRESSURE);
  shrink_to(thread, 0);
  STORE(budget_now, budget / 2);
  return true;
}

bool give_everything_back(void) {
  struct thread *thread = enter_runtime();
  if (!thread) return false;
  bool gave = give_everything_back_in(thread);
  leave_runtime(thread);
  return gave;
}
