#include "departed.h"

static struct departed_block {
  uintptr_t start;
  _Alignas(struct span) char span[sizeof(struct span) + sizeof(struct block)];
} departed_blocks[64];
static size_t departures;

void remember_large_block(const struct span *span) {
  struct departed_block *departed = &departed_blocks[ADD(departures, 1) % COUNT_OF(departed_blocks)];
  STORE(departed->start, 0);
  memcpy(departed->span, span, sizeof departed->span);
  STORE(departed->start, (uintptr_t)span + span->first);
}

struct slot departed_slot_at(uintptr_t address) {
  for (size_t age = 0, latest = LOAD(departures); age < COUNT_OF(departed_blocks); age++) {
    struct departed_block *departed = &departed_blocks[(latest - age) % COUNT_OF(departed_blocks)];
    struct span *span = (struct span *)departed->span;
    if (LOAD(departed->start) == address) return (struct slot){span->blocks, address, span, LARGE_CLASS};
  }
  return (struct slot){0};
}
