#include "fill.h"

#include "../heap/probe.h"
#include "../heap/thread.h"
#include "../os/hooks.h"
#include "../os/session.h"

enum { SERIALS_AT_ONCE = 4096 };

// Tags are never used twice. The last eighth of them is kept for sites that are not busy.
#define SERIALS_FOR_ALL ((uint64_t)7 << 29)

bool some_lack_fill;

SLOW uint32_t new_tag_slowly(struct thread *thread, bool busy_site) {
  static uint64_t serials_taken;
  for (;;) {
    while (thread->next_serial != thread->last_serial) {
      uint32_t tag = tag_for_serial(++thread->next_serial);
      if (!is_reserved_tag(tag)) return tag;
    }
    bool scarce = LOAD(serials_taken) >= SERIALS_FOR_ALL;
    if (scarce) note_limit(LIMIT_TAGS_SPENT);
    if (scarce && busy_site) return 0;
    uint32_t count = scarce ? 1 : SERIALS_AT_ONCE;
    uint64_t last = ADD(serials_taken, count);
    if (last > UINT32_MAX) return 0;
    thread->last_serial = (uint32_t)last;
    thread->next_serial = (uint32_t)last - count;
  }
}

uint32_t tag_in(uint64_t value) {
  // arm64 reports a fault with the address's top byte cleared or sign-extended.
  uint64_t top = value >> 48;
  uint32_t tag = (uint32_t)(value >> 16);
  return (top == 0x5555 || top == 0x0055 || top == 0xaaaa || top == 0xffaa) && !is_reserved_tag(tag) ? tag : 0;
}

struct tag_search {
  uint32_t tag;
  struct slot found;
};

static bool look_for_tag(struct span *span, void *context) {
  struct tag_search *search = context;
  for (size_t index = 0; index < span->untouched && !search->found.block; index++)
    if (span->blocks[index].tag == search->tag) search->found = slot_in_span(span, index);
  return !search->found.block;
}

struct slot slot_with_tag(uint32_t tag) {
  struct tag_search search = {.tag = tag};
  if (tag) probe_each_span(look_for_tag, &search);
  return search.found;
}

// Whether the damage could as well be an overrun of the block below: it reaches down to that block's last byte.
static bool follows_full_neighbour(struct slot slot) {
  struct slot below = slot_at(slot.start - 1);
  if (!below.block || slot.size_class >= SMALL_CLASSES || below.block->state == BLOCK_UNUSED) return false;
  if (round_up(block_size(below), 16) < slot_capacity(below)) return word_at(slot.start - sizeof(uintptr_t)) != 0;
  if (block_size(below) == slot_capacity(below) || below.block->state != BLOCK_LIVE) return true;
  return *(const uint8_t *)(slot.start - 1) != (uint8_t)PLAIN_NEW;
}

SLOW void examine_damage(struct thread *thread, struct slot slot, bool at_exit) {
  struct block *block = slot.block;
  uint64_t word = freed_fill_of(block);
  uintptr_t isa = block->flags & TRAPS_MESSAGES ? object_in(slot) : 0, first = 0, last = 0;
  for (uintptr_t at = slot.start; at < slot.start + block_size(slot); at++) {
    if (at - isa < sizeof isa || *(const uint8_t *)at == (uint8_t)(word >> (at % 8 * 8))) continue;
    if (!first) first = at;
    last = at;
  }
  // At exit another thread may have let the block go and used it again while it was being read.
  if (!first || LOAD(block->state) != BLOCK_HELD || freed_fill_of(block) != word) return;

  stop_checking_fill(block);
  bool after_neighbour = first == slot.start && follows_full_neighbour(slot);
  hooks.found_damage(thread, &(struct damage){slot, first, last - first + 1, at_exit, after_neighbour});
}

struct fill_check {
  struct thread *thread;
  struct page_survey *survey;
};

static bool is_inherited(struct page_survey *survey, uintptr_t start, size_t size) {
  for (uintptr_t page = start & ~(page_size() - 1); page < start + size; page += page_size())
    if (!os_is_page_inherited(survey, page)) return false;
  return true;
}

static bool check_fills_in_span(struct span *span, void *context) {
  const struct fill_check *check = context;
  if (span->size_class >= SMALL_CLASSES && !span->has_fills) return true;
  for (size_t index = 0; index < span->untouched; index++) {
    struct slot slot = slot_in_span(span, index);
    if (check->survey && span->size_class < SMALL_CLASSES && is_inherited(check->survey, slot.start, span->stride)) {
      size_t rest_of_page = round_up(slot.start + 1, page_size()) - slot.start;
      index += MAX(rest_of_page / span->stride, 1) - 1;
    } else if (LOAD(slot.block->state) == BLOCK_HELD) {
      check_fill(check->thread, slot, true);
    }
  }
  return true;
}

void check_all_fills(struct thread *thread, bool only_own_pages) {
  struct page_survey survey;
  struct fill_check check = {thread, only_own_pages && os_begin_page_survey(&survey) ? &survey : NULL};
  probe_each_span(check_fills_in_span, &check);
  if (check.survey) os_end_page_survey(&survey);
}
