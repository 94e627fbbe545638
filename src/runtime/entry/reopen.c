#include "reopen.h"

#include "../heap/closing.h"
#include "../traps/fill.h"
#include "allocator.h"

bool open_dead_block(struct slot slot) {
  bool has_contents = is_hidden(slot);
  if (!open_slot(slot)) return false;
  if (!has_contents && slot.block->state == BLOCK_HELD) dress_dead_block(slot);
  return true;
}

void close_dead_block(struct slot slot) {
  stop_checking_fill(slot.block);
  hide_slot(slot);
}

bool open_for_a_while(struct opened_blocks *opened, struct slot slot) {
  if (!open_dead_block(slot)) return false;
  if (opened->count < COUNT_OF(opened->blocks))
    opened->blocks[opened->count++] = (struct opened_block){slot.start, slot.block->tag};
  return true;
}

// Meanwhile a block may have left quarantine.
void close_opened_blocks(struct opened_blocks *opened) {
  KEEP_ERRNO;
  for (const struct opened_block *each = opened->blocks; each < opened->blocks + opened->count; each++) {
    struct slot slot = slot_at(each->start);
    if (slot.block && slot.block->state == BLOCK_HELD && slot.block->tag == each->tag) close_dead_block(slot);
  }
  opened->count = 0;
}
