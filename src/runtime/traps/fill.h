// The scribble. A traceable fill is 0x5555·TTTTTTTT·5555 in freed memory and 0xaaaa·TTTTTTTT·aaaa
// in new memory, where T is the block's tag. No address looks like that, so following one faults,
// and the tag survives the adding of a field's offset. Its twin is src/core/poison.ts.
#pragma once

#include "../heap/heap.h"
#include "../os/os.h"

#define PLAIN_FREED ((uint64_t)0x5555555555555555)
#define PLAIN_NEW ((uint64_t)0xaaaaaaaaaaaaaaaa)
#define TAG_BITS ((uint64_t)0x0000ffffffff0000)

// Filling more of a new block would make pages real that the program may never touch.
enum { MOST_NEW_FILL = 64 * 1024 };

typedef uint64_t word_pair __attribute__((vector_size(16), aligned(16)));

// Where a low bit marks a tagged object, the fill would pass for one and take messages in silence.
FAST uint64_t fill_word(uint64_t plain, uint32_t tag) {
  uint64_t cleared = TAG_BITS | (os_tags_objects_in_low_bits() ? 7 : 0);
  return tag ? (plain & ~cleared) | (uint64_t)tag << 16 : plain;
}

// Such a tag could be a plain fill with an offset added, so no block gets it.
FAST bool is_reserved_tag(uint32_t tag) { return tag - 0x55545555U <= 0x20000 || tag - 0xaaa9aaaaU <= 0x20000; }

// Rounds the size up to 16 bytes, for which every slot has room.
FAST void fill_memory(uintptr_t start, size_t size, uint64_t word) {
  word_pair pair = {word, word};
  for (word_pair *at = (word_pair *)start; (uintptr_t)at < start + size; at++) *at = pair;
}

FAST uint64_t freed_fill_of(const struct block *block) {
  return fill_word(PLAIN_FREED, block->flags & FILLED_TRACEABLE ? block->tag : 0);
}

// The tag in a value that has the traceable shape, or 0.
uint32_t tag_in(uint64_t value);
// The block with this tag. Its `block` is NULL once its slot has been used again.
struct slot slot_with_tag(uint32_t tag);

// The block that a value speaks of: by its tag if it is a fill, or else by its address.
FAST struct slot slot_meant_by(uint64_t value) { return tag_in(value) ? slot_with_tag(tag_in(value)) : slot_at(value); }

struct thread;
uint32_t new_tag_slowly(struct thread *, bool busy_site);

// An odd factor gives each serial number a tag of its own, far from its neighbours' tags.
FAST uint32_t tag_for_serial(uint32_t serial) { return serial * 0x9e3779b1U; }

// Whether a dead block has been left with no fill, or is known to have been written to.
extern bool some_lack_fill;

// True of any address in a filled block, and of few others. An isa is at a multiple of 16, so this is not it.
FAST bool looks_filled(uintptr_t address) { return *(const uint8_t *)(address | 15) == (uint8_t)PLAIN_FREED; }

FAST void stop_checking_fill(struct block *block) {
  some_lack_fill = true;
  block->flags &= (uint8_t)~(FILLED_TRACEABLE | FILLED_PLAIN);
}

struct damage {
  struct slot slot;
  uintptr_t first;
  size_t length;
  bool at_exit, after_neighbour;
};

// Reports any write into a dead block since it was filled.
void examine_damage(struct thread *, struct slot, bool at_exit);

FAST void check_fill(struct thread *thread, struct slot slot, bool at_exit) {
  const struct block *block = slot.block;
  if (!(block->flags & (FILLED_TRACEABLE | FILLED_PLAIN))) return;
  uint64_t word = freed_fill_of(block);
  word_pair expected = {word, word}, difference = {0, 0};
  uintptr_t at = slot.start, end = at + block_size(slot);
  if (block->flags & TRAPS_MESSAGES) {
    for (uintptr_t isa = object_in(slot); at < round_up(isa + 1, 16); at += sizeof word)
      if (at != isa) difference[0] |= word_at(at) ^ word;
  }
  for (; at < end; at += sizeof expected) difference |= *(const word_pair *)at ^ expected;
  if (UNLIKELY(difference[0] | difference[1])) examine_damage(thread, slot, at_exit);
}

// With `only_own_pages`, a child of fork passes over what it has not written to.
void check_all_fills(struct thread *, bool only_own_pages);
