#include "holders.h"

#include "../heap/probe.h"
#include "../heap/thread.h"
#include "../os/machine.h"
#include "../os/session.h"
#include "findings.h"

struct search {
  size_t count;
  const struct slot *slots;
  struct holders *results;
  uintptr_t sizes[MOST_CANDIDATES], lowest, reach;
  // The program may have made it of a global or a block. It has only the frames and saved registers of handlers.
  stack_t signal_stack;

  // The range being read.
  struct holder holder;
  uintptr_t start, end;
  bool app_modules;
};

// A vector's end pointer, just past the block below, is the same as a pointer to this one.
static bool ends_block_below(const struct search *search, uintptr_t address) {
  struct slot below = slot_at(word_at(address) - 1);
  if (!below.block || below.block->state != BLOCK_LIVE || below.start + block_size(below) != word_at(address))
    return false;
  for (uintptr_t at = MAX(search->start, address - 2 * sizeof at); at < address; at += sizeof at)
    if (word_at(at) == below.start) return true;
  return false;
}

SLOW static void consider_word(struct search *search, uintptr_t address) {
  if (address - (uintptr_t)search->signal_stack.ss_sp < search->signal_stack.ss_size) return;
  for (size_t index = 0; index < search->count; index++) {
    struct holders *result = &search->results[index];
    uintptr_t start = search->slots[index].start;
    if (word_at(address) - start >= search->sizes[index] || address - start < search->sizes[index]) continue;
    if (ends_block_below(search, address)) continue;

    search->holder.address = address;
    if (result->count < MOST_HOLDERS)
      result->list[result->count++] = search->holder;
    else
      result->incomplete = true;
  }
}

FAST void search_words(struct search *search, uintptr_t start, uintptr_t end) {
  uintptr_t lowest = search->lowest, reach = search->reach;
  search->start = start;
  for (uintptr_t at = start; at + sizeof at <= end; at += sizeof at)
    if (UNLIKELY(word_at(at) - lowest < reach)) consider_word(search, at);
}

static void search_pending_range(void *context) {
  struct search *search = context;
  search_words(search, search->start, search->end);
}

// In parts, so that a cancellation is seen soon, and a page that cannot be read hides little.
static void search_range(uintptr_t start, uintptr_t end, void *context) {
  struct search *search = context;
  for (start = round_up(start, sizeof start); start < end && !session->cancel_search; start = search->end) {
    search->start = start;
    search->end = MIN(end, round_up(start + 1, 256 * KB));
    probe(search_pending_range, search);
  }
}

static bool search_span(struct span *span, void *context) {
  struct search *search = context;
  for (size_t index = 0; index < span->untouched; index++) {
    struct slot slot = slot_in_span(span, index);
    if (slot.block->state != BLOCK_LIVE) continue;
    if (slot.size_class == LARGE_CLASS)
      search_range(slot.start, slot.start + block_size(slot), search);
    else
      search_words(search, slot.start, slot.start + block_size(slot));
  }
  return !session->cancel_search;
}

static void search_module(const struct module *module, void *context) {
  const struct search *search = context;
  if (module->app == search->app_modules && !is_own_code(module->start))
    os_each_data_range(module, search_range, context);
}

// A library's frames are passed over: they only have what the program has just given them.
static void search_frames(struct search *search, const struct thread *thread) {
  const struct stack_walk *walk = &thread->memos.walk;
  for (size_t index = 0; index < walk->depth; index++) {
    struct module module;
    uintptr_t start = walk->sps[index], end = walk->sps[index + 1];
    if (!os_module_at(walk->pcs[index], &module) || !module.app || end - start > 64 * MB) continue;
    search->holder = (struct holder){HELD_IN_STACK, 0, walk->pcs[index], start, walk->fps[index], end, thread->number};
    // An unoptimised function that calls nothing keeps its locals below the stack pointer.
    bool uses_red_zone = index == 0 && walk->fps[index] == start;
    search_range(start - (uses_red_zone ? RED_ZONE_SIZE : 0), end, search);
  }
}

void find_holders(const struct slot *slots, struct holders *results, size_t count, const struct thread *thread) {
  struct search search = {count, slots, results, .lowest = UINTPTR_MAX};
  uintptr_t highest = 0;
  for (size_t index = 0; index < count; index++) {
    results[index].count = results[index].incomplete = 0;
    search.sizes[index] = MAX(block_size(slots[index]), 1);
    search.lowest = MIN(search.lowest, slots[index].start);
    highest = MAX(highest, slots[index].start + search.sizes[index]);
  }
  if (count == 0) return;
  search.reach = highest - search.lowest;
  if (sigaltstack(NULL, &search.signal_stack) != 0 || (search.signal_stack.ss_flags & SS_DISABLE))
    search.signal_stack.ss_size = 0;
  session->cancel_search = false;
  ADD(session->searching, 1);

  // The most telling come first, as only so many are kept.
  search.holder = (struct holder){.place = HELD_IN_GLOBAL};
  search.app_modules = true;
  os_each_module(search_module, &search);
  search.holder.place = HELD_IN_BLOCK;
  probe_each_span(search_span, &search);
  if (thread) search_frames(&search, thread);
  search.holder = (struct holder){.place = HELD_IN_GLOBAL};
  search.app_modules = false;
  os_each_module(search_module, &search);

  for (size_t index = 0; session->cancel_search && index < count; index++) results[index].incomplete = true;
  ADD(session->searching, -1);
}
