#include "packed_fork.h"

#include "../os/os.h"
#include "closing.h"
#include "packed.h"
#include "slots.h"

// A short run's blocks are always frozen.
enum { FEW_LIVE_BLOCKS = 32768, FORKS_BETWEEN_SWEEPS = 16 };

static struct shared_pages copies[MOST_ARENAS];

static void count_live_blocks(struct span *span, void *count) {
  for (size_t index = 0; index < span->untouched; index++) *(size_t *)count += span->blocks[index].state == BLOCK_LIVE;
}

static void close_again(struct span *span, void *context) {
  (void)context;
  restore_closed_slots(span);
}

static void freeze_span(struct span *span, void *context) {
  (void)context;
  withdraw_span(span);
}

static void mark_frozen(struct packed_arena *arena) {
  each_packed_span(arena, freeze_span, NULL);
  os_drop_shared_pages(&arena->pages);
  arena->frozen = true;
}

static bool freeze(struct packed_arena *arena) {
  size_t before = arena->private_views;
  while (arena->private_views < LAST_COLUMN &&
         os_make_view_private(&arena->pages, packed_view(arena, FIRST_COLUMN + arena->private_views)))
    arena->private_views++;
  if (arena->private_views > before) each_packed_span(arena, close_again, NULL);
  if (arena->private_views == LAST_COLUMN) mark_frozen(arena);
  return arena->frozen;
}

void freeze_packed_arenas(void) {
  for (struct packed_arena *arena = packed_arenas; arena < packed_arenas + packed_arena_count; arena++)
    if (is_open_arena(arena)) freeze(arena);
}

void trim_packed_arenas(void) {
  freeze_packed_arenas();
  for (size_t index = 0; index < packed_arena_count; index++) trim_arena(&packed_arenas[index]);
}

static bool copy_arena(const struct packed_arena *arena, struct shared_pages *copy) {
  if (!os_make_shared_pages(copy, arena->pages.length)) {
    copy->start = 0;
    return false;
  }
  for (size_t sheet = 0, length = sheet_length(); sheet < arena->sheet_count; sheet++) {
    if (!arena->sheets[sheet].used) continue;
    os_prepare_pages(copy->start + sheet * length, length);
    memcpy((char *)copy->start + sheet * length, (const char *)arena->pages.start + sheet * length, length);
  }
  return true;
}

// A copy is taken a moment before the fork, so it would miss what other threads write in between.
static bool prefers_freezing(bool has_other_threads) {
  size_t live = 0;
  for (struct packed_arena *arena = packed_arenas; arena < packed_arenas + packed_arena_count; arena++)
    if (is_open_arena(arena)) each_packed_span(arena, count_live_blocks, &live);
  return live <= FEW_LIVE_BLOCKS || (has_other_threads && live * page_size() < os_memory_room().left / 2);
}

static void sweep_span(struct span *span, void *survey) {
  os_unmap_unwritten_pages(survey, first_page_of(span), span->length);
}

// A fork copies the entry of every page that a frozen view has mapped, and one read maps sixteen.
static void sweep_frozen_arenas(void) {
  struct page_survey survey;
  if (!os_begin_page_survey(&survey)) return;
  for (struct packed_arena *arena = packed_arenas; arena < packed_arenas + packed_arena_count; arena++)
    if (arena->start && arena->frozen) each_packed_span(arena, sweep_span, &survey);
  os_end_page_survey(&survey);
}

void prepare_packed_fork(bool has_other_threads) {
  static size_t forks;
  if (++forks % FORKS_BETWEEN_SWEEPS == 0 && packed_arena_count && !has_other_threads)
    os_run_alone(sweep_frozen_arenas);
  if (os_fork_copies_views() || !has_open_arena()) return;
  bool freezes = prefers_freezing(has_other_threads);
  for (size_t index = 0; index < packed_arena_count; index++) {
    struct packed_arena *arena = &packed_arenas[index];
    if (is_open_arena(arena) && !(freezes && freeze(arena)) && !copy_arena(arena, &copies[index])) freeze(arena);
  }
}

// With no copy from before the fork, the best that is left is to take one now.
static bool adopt_copy(struct packed_arena *arena, struct shared_pages *copy) {
  if (!copy->start && !copy_arena(arena, copy)) return false;
  os_drop_shared_pages(&arena->pages);
  arena->pages = *copy;
  copy->start = 0;
  if (!map_views(arena, FIRST_COLUMN + arena->private_views)) return false;
  each_packed_span(arena, close_again, NULL);
  return true;
}

// An emulator may have left the child its parent's views.
static bool lacks_own_views(const struct packed_arena *arena, const struct shared_pages *copy) {
  return is_open_arena(arena) && (copy->start || os_is_view_missing(packed_view(arena, LAST_COLUMN)));
}

static bool adopt_copies(void) {
  bool adopted = false;
  for (size_t index = 0; index < packed_arena_count; index++)
    if (lacks_own_views(&packed_arenas[index], &copies[index]))
      adopted |= adopt_copy(&packed_arenas[index], &copies[index]);
  return adopted;
}

void finish_packed_fork(bool in_child) {
  if (in_child) adopt_copies();
  for (size_t index = 0; index < packed_arena_count; index++) {
    if (in_child && os_fork_copies_views() && is_open_arena(&packed_arenas[index])) mark_frozen(&packed_arenas[index]);
    if (!copies[index].start) continue;
    os_seal_shared_pages(&copies[index]);
    os_drop_shared_pages(&copies[index]);
    copies[index].start = 0;
  }
}

bool recover_missing_views(uintptr_t address) {
  return is_packed_class(page_map_entry(address) & 0xff) && os_is_view_missing(address & ~(page_size() - 1)) &&
         adopt_copies();
}
