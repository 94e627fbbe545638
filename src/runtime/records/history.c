#include "history.h"

#include "../heap/thread.h"
#include "../os/options.h"
#include "../os/session.h"

enum {
  // Half of these cells are a history's first events, and half its last.
  SHORT_CELLS = 32,
  LONG_CELLS = 600,
  MOST_LONG_HISTORIES = 128,
  MOST_SITE_CELLS = 18,
  SPARE_BUNDLE = 256,
  LIVE_HISTORY_BYTES = 48 * 1024 * 1024,  // those of dead objects count against the quarantine
  MOST_RETAINS = (1 << 23) - 1,
};

struct arena cell_arena;
static uint32_t spare_bundles, long_histories;
static uint8_t lock_holder = 1;

void void_history_locks(void) { lock_holder = lock_holder % UINT8_MAX + 1; }

// Spare cells move between threads in bundles, chained through their first cells' `last`.
SLOW static bool refill_cells(struct thread *thread) {
  lock(LOCK_HISTORIES);
  uint32_t first = spare_bundles;
  if (first) spare_bundles = cell_numbered(first)->last;
  unlock(LOCK_HISTORIES);
  if (!first) {
    size_t limit = options.quarantine_bytes + LIVE_HISTORY_BYTES;
    first = (uint32_t)(arena_take(&cell_arena, SPARE_BUNDLE * sizeof(struct cell), limit) / sizeof(struct cell));
    for (uint32_t index = 0; first && index < SPARE_BUNDLE - 1; index++)
      cell_numbered(first + index)->next = first + index + 1;
  }
  if (!first) note_limit(LIMIT_HISTORY_FULL);
  thread->spare_cells = first;
  thread->spare_cell_count = first ? SPARE_BUNDLE : 0;
  return first != 0;
}

SLOW static void share_cells(struct thread *thread) {
  uint32_t first = thread->spare_cells;
  struct cell *last = cell_numbered(first);
  for (int index = 1; index < SPARE_BUNDLE; index++) last = cell_numbered(last->next);
  thread->spare_cells = last->next;
  thread->spare_cell_count -= SPARE_BUNDLE;
  last->next = 0;
  lock(LOCK_HISTORIES);
  cell_numbered(first)->last = spare_bundles;
  spare_bundles = first;
  unlock(LOCK_HISTORIES);
}

FAST uint32_t take_cell(struct thread *thread) {
  if (UNLIKELY(!thread->spare_cells) && !refill_cells(thread)) return 0;
  uint32_t number = thread->spare_cells;
  struct cell *cell = cell_numbered(number);
  thread->spare_cells = cell->next;
  thread->spare_cell_count--;
  prefetch_cell(thread->spare_cells);
  *cell = (struct cell){0};
  return number;
}

FAST void spare_chain(struct thread *thread, uint32_t number) {
  while (number) {
    struct cell *cell = cell_numbered(number);
    uint32_t next = cell->next;
    cell->next = thread->spare_cells;
    thread->spare_cells = number;
    if (UNLIKELY(++thread->spare_cell_count == 2 * SPARE_BUNDLE)) share_cells(thread);
    number = next;
  }
}

void start_history(struct thread *thread, struct block *block) {
  uint32_t number = take_cell(thread);
  if (UNLIKELY(!number)) return;
  struct cell *head = cell_numbered(number);
  head->used = HEAD_ENTRIES;
  head->last = number;
  head->cells = 1;
  block->history = number;
}

void free_history(struct thread *thread, struct block *block) {
  const struct cell *head = cell_numbered(block->history);
  if (UNLIKELY(head->is_long)) ADD(long_histories, -1);
  spare_chain(thread, head->sites);
  spare_chain(thread, block->history);
  block->history = 0;
}

// The count is the history's own. If it is not 0 at the end, some events went by unseen.
int retain_count_in(const struct cell *head) {
  const struct cell *last = cell_numbered(head->last);
  return last == head && head->used == HEAD_ENTRIES ? 1 : (int)last->entries[last->used - 1].event.retain_count;
}

static void count_at_site(struct thread *thread, struct cell *head, uint32_t stack, unsigned kind) {
  uint32_t *link = &head->sites;
  struct cell *cell = NULL;
  for (; *link; link = &cell->next) {
    cell = cell_numbered(*link);
    for (union history_entry *entry = cell->entries; entry < cell->entries + cell->used; entry++) {
      if (entry->site.stack != stack || entry->site.kind != kind) continue;
      entry->site.count++;
      return;
    }
  }
  if (stack && head->site_cells > MOST_SITE_CELLS) {
    count_at_site(thread, head, 0, kind);
    return;
  }
  if (!cell || cell->used == CELL_ENTRIES) {
    if (!(*link = take_cell(thread))) {
      head->incomplete = true;
      return;
    }
    cell = cell_numbered(*link);
    head->site_cells++;
  }
  cell->entries[cell->used++] = (union history_entry){.site = {stack, kind & 3, 1}};
}

// Turns the oldest of the last events into counts, and gives their cell back for new ones.
static uint32_t fold_one_cell(struct thread *thread, uint32_t first, struct cell *head) {
  if (!head->seam) {
    head->seam = first;
    for (int index = 1; index < head->cells / 2; index++) head->seam = cell_numbered(head->seam)->next;
  }
  struct cell *seam = cell_numbered(head->seam), *oldest = cell_numbered(seam->next);
  uint32_t number = seam->next;
  for (int index = 0; index < oldest->used; index++)
    count_at_site(thread, head, oldest->entries[index].event.stack, oldest->entries[index].event.kind);
  seam->next = oldest->next;
  *oldest = (struct cell){0};
  return number;
}

static bool must_fold(struct cell *head) {
  if (head->cells == SHORT_CELLS && !head->seam && LOAD(long_histories) < MOST_LONG_HISTORIES && !head->is_long) {
    ADD(long_histories, 1);
    head->is_long = true;
  }
  return head->cells >= (head->is_long ? LONG_CELLS : SHORT_CELLS);
}

static struct cell *add_cell(struct thread *thread, uint32_t first, struct cell *head) {
  bool folding = must_fold(head);
  uint32_t number = folding ? fold_one_cell(thread, first, head) : take_cell(thread);
  if (!number) return NULL;
  head->cells += !folding;
  cell_numbered(head->last)->next = number;
  return cell_numbered(head->last = number);
}

static void lock_history(struct cell *head) {
  for (unsigned tries = 0; __atomic_exchange_n(&head->lock, lock_holder, __ATOMIC_ACQUIRE) == lock_holder; tries++)
    back_off(tries);
}

FAST bool was_ended_by_another(const struct thread *thread, const struct cell *head) {
  const struct cell *last = cell_numbered(head->last);
  return retain_count_in(head) == 0 && !head->incomplete &&
         last->entries[last->used - 1].event.thread != thread->number;
}

FAST bool add_event(struct thread *thread, struct block *block, enum event_kind kind, uintptr_t caller, bool always,
                    const int *own_count) {
  uint32_t first = block->history;
  struct cell *head = cell_numbered(first);
  // A borrowed state means a signal handler, which may have interrupted the holder of the lock.
  if (UNLIKELY(!session->history || !watching || (thread->borrowed && own_thread()))) {
    head->incomplete = true;
    return true;
  }
  // The last cell arrives while the stack is recalled.
  prefetch_cell(__atomic_load_n(&head->last, __ATOMIC_RELAXED));
  uint32_t stack = capture_stack(thread, caller);
  if (!has_had_one_thread()) {
    lock_history(head);
    if (!always && UNLIKELY(was_ended_by_another(thread, head))) {
      STORE(head->lock, 0);
      return false;
    }
  }

  int count = own_count ? *own_count : retain_count_in(head) + (kind == EVENT_RETAIN) - (kind == EVENT_RELEASE);
  struct cell *last = cell_numbered(head->last);
  if (UNLIKELY(last->used == CELL_ENTRIES)) last = add_cell(thread, first, head);
  if (UNLIKELY(!last || count < 0 || count > MOST_RETAINS)) head->incomplete = true;
  if (LIKELY(last)) {
    union history_entry entry = {.event = {stack, kind & 3, thread->number, MIN(MAX(count, 0), MOST_RETAINS)}};
    last->entries[last->used++].bits = entry.bits;
  }
  STORE(head->lock, 0);
  return true;
}

void record_event(struct thread *thread, struct block *block, enum event_kind kind, uintptr_t caller) {
  add_event(thread, block, kind, caller, true, NULL);
}

void record_event_with_count(struct thread *thread, struct block *block, enum event_kind kind, uintptr_t caller,
                             int count) {
  add_event(thread, block, kind, caller, true, &count);
}

bool record_unless_ending(struct thread *thread, struct block *block, enum event_kind kind, uintptr_t caller) {
  return add_event(thread, block, kind, caller, false, NULL);
}
