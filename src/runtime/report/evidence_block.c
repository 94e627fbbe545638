// The line of a field report that tells of one block: its stacks, its history and its holders.
#include "../records/history.h"
#include "../records/types.h"
#include "../stacks/unloaded_modules.h"
#include "evidence.h"

static void write_event(struct evidence *evidence, const char *name, int count, uint32_t stack, uint16_t thread) {
  text_format(&evidence->lines, "{\"event\":%q,\"retainCount\":%i,", name, count);
  write_trace(evidence, stack, thread);
  text_close(&evidence->lines, "},");
}

static void write_folded_sites(struct evidence *evidence, const struct cell *head, uint64_t before) {
  struct text *text = &evidence->lines;
  uint64_t total = 0;
  text_format(text, "\"folded\":{\"sites\":[");
  for (uint32_t number = head->sites; number; number = cell_numbered(number)->next) {
    const struct cell *cell = cell_numbered(number);
    for (const union history_entry *entry = cell->entries; entry < cell->entries + cell->used; entry++) {
      total += entry->site.count;
      if (!entry->site.stack) continue;
      text_format(text, "{\"event\":%q,\"count\":%u,", event_names[entry->site.kind], (uint64_t)entry->site.count);
      write_trace(evidence, entry->site.stack, 0);
      text_close(text, "},");
    }
  }
  text_close(text, "],");
  text_format(text, "\"before\":%u,\"count\":%u},", before, total);
}

static void write_history(struct evidence *evidence, const struct block *block) {
  const struct cell *head = cell_numbered(block->history);
  uint64_t written = 1, before_fold = 0;
  text_format(&evidence->lines, "\"history\":{\"events\":[");
  write_event(evidence, "alloc", 1, block->alloc_stack, block->alloc_thread);
  // Bounded, since another thread may be adding to the history of a live object.
  uint32_t number = block->history;
  for (size_t left = head->cells; number && left > 0; left--) {
    const struct cell *cell = cell_numbered(number);
    for (size_t index = cell == head ? HEAD_ENTRIES : 0; index < cell->used; index++, written++) {
      union history_entry entry = cell->entries[index];
      write_event(evidence, event_names[entry.event.kind], (int)entry.event.retain_count, entry.event.stack,
                  entry.event.thread);
    }
    if (number == head->seam) before_fold = written;
    number = cell->next;
  }
  if (is_dead(block)) write_event(evidence, "dealloc", 0, block->free_stack, block->free_thread);
  text_close(&evidence->lines, "],");
  if (head->seam) write_folded_sites(evidence, head, before_fold);
  if (head->incomplete) text_format(&evidence->lines, "\"incomplete\":true,");
  text_close(&evidence->lines, "},");
}

static void write_holding_block(struct evidence *evidence, struct slot slot, uintptr_t address) {
  struct text *text = &evidence->lines;
  const struct block *block = slot.block;
  text_format(text, "\"in\":\"block\",\"address\":%a,\"block\":%a,\"offset\":%u,\"size\":%u,", address, slot.start,
              (uint64_t)(address - slot.start), (uint64_t)block_size(slot));
  if (block->flags & IS_OBJECT) {
    const char *ivar = ivar_name(block->type, address - object_in(slot));
    text_format(text, "\"className\":%q,", types[block->type].name);
    if (types[block->type].is_swift) text_format(text, "\"swift\":true,");
    if (ivar) text_format(text, "\"ivar\":%q,", ivar);
  }
  write_named_trace(evidence, "allocated", block->alloc_stack, block->alloc_thread);
}

static void write_holders(struct evidence *evidence, const struct holders *holders) {
  struct text *text = &evidence->lines;
  text_format(text, "%s\"holders\":[", holders->incomplete ? "\"holdersIncomplete\":true," : "");
  for (const struct holder *holder = holders->list; holder < holders->list + holders->count; holder++) {
    struct slot slot = slot_at(holder->address);
    if (holder->place == HELD_IN_BLOCK && !slot.block) continue;
    text_format(text, "{");
    if (holder->place == HELD_IN_BLOCK) {
      write_holding_block(evidence, slot, holder->address);
    } else if (holder->place == HELD_IN_GLOBAL) {
      text_format(text, "\"in\":\"global\",");
      write_location(evidence, text, holder->address, unload_count, false);
    } else {
      text_format(text, "\"sp\":%a,\"fp\":%a,\"cfa\":%a,", holder->sp, holder->fp, holder->frame_end);
      text_format(text, "\"in\":\"stack\",\"address\":%a,\"thread\":%i,\"frame\":{", holder->address,
                  (int)holder->thread);
      write_location(evidence, text, holder->pc, unload_count, true);
      text_close(text, "},");
    }
    text_close(text, "},");
  }
  text_close(text, "],");
}

// A block that merely starts with a class, such as a list of classes, is not called an object.
static void write_type(struct evidence *evidence, struct slot slot, bool was_messaged) {
  struct text *text = &evidence->lines;
  const struct type *type = &types[slot.block->type];
  if (type->is_vtable) {
    if (*type->name) text_format(text, "\"typeName\":%q,", type->name);
    text_format(text, "\"vtable\":{");
    write_location(evidence, text, type->key, unload_count, false);
    text_close(text, "},");
  } else if (slot.block->type && (was_messaged || (slot.block->flags & IS_OBJECT))) {
    text_format(text, "\"object\":%a,\"className\":%q,", object_in(slot), type->name);
    if (slot.block->flags & DEALLOCATED) text_format(text, "\"deallocated\":true,");
    if (type->is_swift) text_format(text, "\"swift\":true,");
  }
}

void write_block(struct evidence *evidence, struct slot slot, size_t incident, const struct holders *holders,
                 bool was_messaged) {
  static const char *const state_names[] = {"reusable", "live", "freed", "reusable"};
  struct text *text = &evidence->lines;
  const struct block *block = slot.block;
  text_format(text, "{\"block\":{");
  if (incident != NO_INCIDENT) text_format(text, "\"incident\":%u,", (uint64_t)incident);
  text_format(text, "\"start\":%a,\"size\":%u,\"state\":%q,", slot.start, (uint64_t)block_size(slot),
              state_names[block->state & 3]);
  if (block->tag) text_format(text, "\"tag\":%u,", (uint64_t)block->tag);
  if (is_guard_class(slot.size_class) || (block->flags & PAGES_CLOSED)) text_format(text, "\"guarded\":true,");
  if (block->flags & SLOT_REUSED) text_format(text, "\"reused\":true,");
  write_type(evidence, slot, was_messaged);
  write_named_trace(evidence, "allocated", block->alloc_stack, block->alloc_thread);
  write_named_trace(evidence, "freed", block->free_stack, block->free_thread);
  if (block->history && block->state != BLOCK_REUSABLE) write_history(evidence, block);
  if (holders) write_holders(evidence, holders);
  text_close(text, "}}\n");
}
