#include "objc_unowned.h"

#include "../../../heap/heap.h"
#include "../../../os/os.h"
#include "../abi.h"

_Static_assert(LEAST_ALIGNMENT >= 2 * sizeof(void *), "a block of one word has room for another");

static struct {
  uint64_t thread;
  uint32_t tag;
} last_miss;

// NULL for any other weak reference.
static uintptr_t *tag_beside(void **place) {
  struct slot slot = slot_at((uintptr_t)place);
  bool is_alone = slot.block && slot.start == (uintptr_t)place && slot.block->state == BLOCK_LIVE &&
                  block_size(slot) == sizeof *place;
  return is_alone ? (uintptr_t *)place + 1 : NULL;
}

void note_weak_referent(void **place, const void *object) {
  uintptr_t *tag = tag_beside(place);
  if (!tag) return;
  const struct block *block = slot_at((uintptr_t)object).block;
  *tag = block ? block->tag : 0;
}

INTERPOSE(void, objc_copyWeak, void **to, void **from) {
  uintptr_t *tag = tag_beside(to);
  const uintptr_t *original = tag ? tag_beside(from) : NULL;
  if (tag) *tag = original ? *original : 0;
  REAL(objc_copyWeak)(to, from);
}

INTERPOSE(void *, objc_loadWeakRetained, void **place) {
  void *object = REAL(objc_loadWeakRetained)(place);
  const uintptr_t *tag = object ? NULL : tag_beside(place);
  if (UNLIKELY(tag)) {
    last_miss.thread = os_thread_id();
    last_miss.tag = (uint32_t)*tag;
  }
  return object;
}

uint32_t last_missed_object(void) { return last_miss.thread == os_thread_id() ? last_miss.tag : 0; }
