#include "allocator.h"

#include "../heap/spare_pages.h"
#include "../objects/zombies.h"
#include "../os/options.h"
#include "../records/types.h"
#include "../traps/coverage.h"
#include "../traps/fill.h"
#include "../traps/guard.h"
#include "../traps/pressure.h"
#include "../traps/quarantine.h"
#include "bad_free.h"
#include "system.h"

enum { LARGE_BLOCK_WEIGHT = 32 };

FAST uint32_t new_tag(struct thread *thread, const struct site *site) {
  if (LIKELY(thread->next_serial != thread->last_serial)) {
    uint32_t tag = tag_for_serial(++thread->next_serial);
    if (LIKELY(!is_reserved_tag(tag))) return tag;
  }
  return new_tag_slowly(thread, site->allocations >= BUSY_SITE);
}

// `capacity` is the size, or more where the block is likely to grow.
static uintptr_t find_memory(struct thread *thread, size_t capacity, size_t alignment) {
  if (capacity <= LARGEST_SMALL && alignment <= 4 * KB) {
    unsigned size_class = class_for_size(capacity);
    while (size_classes[size_class].stride % alignment) size_class++;
    return take_slot(thread->caches, size_class);
  }
  struct span *span = new_large_span(capacity, alignment);
  return span ? slot_in_span(span, 0).start : 0;
}

SLOW static uintptr_t find_memory_slowly(struct thread *thread, size_t size, size_t capacity, size_t alignment) {
  watch_memory_room(thread, capacity);
  uintptr_t start = find_memory(thread, capacity, alignment);
  if (!start && size < (size_t)1 << 40) {
    give_everything_back_in(thread);
    start = find_memory(thread, size, alignment);
  }
  return start;
}

FAST uintptr_t place_block(struct thread *thread, struct site *site, size_t size, size_t capacity, size_t alignment) {
  if (LIKELY(capacity <= LARGEST_SMALL && alignment <= 4 * KB)) {
    if (UNLIKELY(watching && may_get_guard(thread, site)) && size <= options.max_block_bytes) {
      uintptr_t start = take_guard_slot(thread, site, size, alignment);
      if (start) return start;
    }
    struct slot_cache *cache = &thread->caches[class_for_size(capacity)];
    if (LIKELY(alignment <= LEAST_ALIGNMENT && cache->count)) return cache->starts[--cache->count];
  }
  return find_memory_slowly(thread, size, capacity, alignment);
}

FAST uint64_t new_fill_of(const struct block *block) {
  return fill_word(PLAIN_NEW, session->scribble == SCRIBBLE_TRACEABLE ? block->tag : 0);
}

FAST bool fills_new_memory(void) { return watching && session->scribble != SCRIBBLE_OFF && !options.objects_only; }

FAST void set_block_size(struct slot slot, size_t size) {
  if (UNLIKELY(slot.size_class == LARGE_CLASS))
    slot.span->large_size = size;
  else
    slot.block->small_size = size & 0x3ffff;
}

// Moving or guarding a block costs more the larger it is, so large ones make a site busy sooner.
FAST void count_allocation(struct site *site, size_t size) {
  if (UNLIKELY(site->allocations < BUSY_SITE)) site->allocations += size > LARGEST_SMALL ? LARGE_BLOCK_WEIGHT : 1;
}

FAST struct slot new_block(struct thread *thread, uint32_t stack, size_t size, size_t capacity, size_t alignment) {
  struct site *site = site_of(stack);
  struct slot slot = slot_at(place_block(thread, site, size, capacity, alignment));
  if (UNLIKELY(!slot.block)) {
    errno = ENOMEM;
    return slot;
  }
  count_allocation(site, size);
  bool reused = slot.block->state != BLOCK_UNUSED || (slot.block->flags & SLOT_REUSED);
  *slot.block = (struct block){.tag = new_tag(thread, site),
                               .alloc_stack = stack,
                               .alloc_thread = thread->number,
                               .state = BLOCK_LIVE,
                               .flags = reused ? SLOT_REUSED : 0};
  set_block_size(slot, size);
  return slot;
}

FAST uint32_t stack_if_watching(struct thread *thread, uintptr_t caller) {
  return LIKELY(watching) ? capture_stack(thread, caller) : 0;
}

// For a signal handler that has interrupted the runtime: a large block needs no lock. Its frees
// of small blocks are left undone.
SLOW static void *allocate_with_no_lock(size_t size, size_t alignment) {
  struct span *span = new_large_span(size, alignment);
  if (!span) {
    errno = ENOMEM;
    return NULL;
  }
  span->large_size = size;
  span->blocks->state = BLOCK_LIVE;
  return (void *)slot_in_span(span, 0).start;
}

// Much of a very large zeroed block may never be touched, and fresh pages need no clearing.
SLOW static bool keeps_fresh_pages(struct slot slot, bool zeroed) {
  return (zeroed && block_size(slot) > 2 * MB) || !give_spare_pages(slot.span);
}

void *allocate(size_t size, size_t alignment, bool zeroed, uintptr_t caller) {
  if (UNLIKELY(!os_may_allocate())) return os_allocate_early(size, alignment, zeroed);
  struct thread *thread = enter_runtime();
  if (UNLIKELY(!thread)) return allocate_with_no_lock(size, alignment);
  if (LIKELY(size <= LARGEST_SMALL)) prefetch_next_slot(&thread->caches[class_for_size(size)]);
  struct slot slot = new_block(thread, stack_if_watching(thread, caller), size, size, alignment);
  if (LIKELY(slot.block)) {
    bool is_fresh = UNLIKELY(slot.size_class == LARGE_CLASS) && keeps_fresh_pages(slot, zeroed);
    if (!zeroed && fills_new_memory()) fill_memory(slot.start, MIN(size, MOST_NEW_FILL), new_fill_of(slot.block));
    if (zeroed && !is_fresh) memset((void *)slot.start, 0, size);
  }
  leave_runtime(thread);
  return (void *)slot.start;
}

FAST void dress(struct slot slot) {
  struct block *block = slot.block;
  uint8_t scribble = session->scribble;
  bool traceable = scribble == SCRIBBLE_TRACEABLE, fills = scribble != SCRIBBLE_OFF;
  if (LIKELY(fills)) fill_memory(slot.start, block_size(slot), fill_word(PLAIN_FREED, traceable ? block->tag : 0));
  if (UNLIKELY(!fills) && !some_lack_fill) some_lack_fill = true;
  if (block->flags & TRAPS_MESSAGES) write_trap_isa(block, object_in(slot));
  // Only now, or a fork or an exit in another thread would take a fill that is half done for damage.
  if (LIKELY(fills)) STORE(block->flags, block->flags | (traceable ? FILLED_TRACEABLE : FILLED_PLAIN));
}

FAST bool fits_quarantine(size_t size) { return size <= options.max_block_bytes && size < quarantine_budget(); }

// Filling a block that is too large to hold would take all its memory again.
void dress_dead_block(struct slot slot) {
  if (has_own_pages(slot)) slot.span->has_fills = true;
  if (slot.size_class != LARGE_CLASS || block_size(slot) <= options.max_block_bytes)
    dress(slot);
  else if (slot.block->flags & TRAPS_MESSAGES)
    write_trap_isa(slot.block, object_in(slot));
}

FAST bool is_watched(struct slot slot) {
  if (!slot.block->type) recognise_type(slot);
  if (types[slot.block->type].is_swift) return types[slot.block->type].watched;
  return is_objc_class(slot.block->type) ? watch_dead_object(slot) : !options.objects_only;
}

FAST void note_if_too_large(struct slot slot) {
  if (block_size(slot) > options.max_block_bytes) note_limit(LIMIT_LARGE_BLOCKS);
}

// A block that is too large to hold can still be closed. It then keeps its record and its addresses, and no memory.
static bool may_keep_addresses(struct slot slot) {
  return slot.size_class == LARGE_CLASS && session->guard != GUARD_OFF && quarantine_budget() >= 16 * (size_t)GRANULE &&
         address_space_limit() == SIZE_MAX;
}

static size_t footprint_of(struct slot slot) {
  enum { ADDRESSES_PER_BYTE = 32 };
  size_t size = block_size(slot);
  if (slot.size_class != LARGE_CLASS) return slot_capacity(slot);
  // Its room to grow in was never touched.
  if (fits_quarantine(size)) return round_up(size + 1, GRANULE);
  return MIN(GRANULE + size / ADDRESSES_PER_BYTE, quarantine_budget() / 16);
}

SLOW static void bury_with_own_pages(struct thread *thread, struct slot slot) {
  struct block *block = slot.block;
  bool fits = fits_quarantine(block_size(slot));
  bool may_hold = watching && (fits || may_keep_addresses(slot)), wanted = may_hold && is_watched(slot);
  // A packed page keeps its contents, which another thread may read the moment that it is opened.
  if (is_packed_class(slot.size_class) && (block->flags & TRAPS_MESSAGES)) write_trap_isa(block, object_in(slot));
  // From the moment that its pages close, a fault must find the block dead.
  STORE(block->state, BLOCK_HELD);
  bool closed = end_guarded_life(slot, wanted && session->guard != GUARD_OFF);
  // What the user has left out by class is no gap in the coverage.
  if (watching && wanted == may_hold) count_free(thread, closed);
  if (closed || (wanted && fits)) {
    if (!closed) dress_dead_block(slot);
    mark_held(slot, true);
    hold_block(thread, block, slot.start, footprint_of(slot));
    return;
  }
  if (watching) note_if_too_large(slot);
  let_block_go(thread, slot);
}

FAST void bury(struct thread *thread, struct slot slot, uint32_t stack) {
  struct block *block = slot.block;
  block->free_stack = stack;
  block->free_thread = thread->number;
  if (UNLIKELY(has_own_pages(slot))) {
    bury_with_own_pages(thread, slot);
    return;
  }
  bool may_hold = watching && fits_quarantine(block->small_size), wanted = may_hold && is_watched(slot);
  if (LIKELY(watching && wanted == may_hold)) count_free(thread, false);
  if (UNLIKELY(!wanted)) {
    if (watching) note_if_too_large(slot);
    let_block_go(thread, slot);
    return;
  }
  dress(slot);
  STORE(block->state, BLOCK_HELD);
  hold_block(thread, block, slot.start, size_classes[slot.size_class].capacity);
}

FAST bool starts_live_block(struct slot slot, const void *pointer) {
  return slot.block && slot.start == (uintptr_t)pointer && slot.block->state == BLOCK_LIVE;
}

void deallocate(void *pointer, uintptr_t caller) {
  if (!pointer) return;
  // Starting the runtime from here would read the environment, whose lock the caller may hold.
  if (UNLIKELY(!os_may_allocate())) {
    os_foreign_free(pointer);
    return;
  }
  // The block's record is often out of the cache, and arrives while the stack is taken.
  struct slot slot = slot_at((uintptr_t)pointer);
  __builtin_prefetch(slot.block, 1);
  struct thread *thread = enter_runtime();
  uint32_t stack = LIKELY(thread) ? stack_if_watching(thread, caller) : 0;
  bool is_live = starts_live_block(slot, pointer);
  if (LIKELY(thread)) {
    if (LIKELY(is_live)) bury(thread, slot, stack);
    leave_runtime(thread);
  } else if (is_live && slot.size_class == LARGE_CLASS) {
    retire_span(slot.span);
  }
  if (UNLIKELY(!is_live)) free_other_pointer(pointer, caller);
}

size_t allocated_size(const void *pointer) {
  struct slot slot = slot_at((uintptr_t)pointer);
  return starts_live_block(slot, pointer) ? block_size(slot) : 0;
}

// Moving shows up pointers kept across a realloc. A site that grows a buffer a byte at a time would
// take quadratic time, so a busy site's block stays where it is while it fits.
static bool may_stay(struct slot slot, size_t size, const struct site *site) {
  if (size > slot_capacity(slot) || (is_guard_class(slot.size_class) && session->guard == GUARD_ALL)) return false;
  // A large block may have been given more than twice its size to grow in.
  size_t least = slot_capacity(slot) / (slot.size_class == LARGE_CLASS ? 3 : 2);
  if (size < least && slot_capacity(slot) > 32) return false;
  if (slot.size_class == LARGE_CLASS && size > slot_capacity(slot) - page_size()) return false;
  return !watching || !fits_quarantine(block_size(slot)) || site->allocations >= BUSY_SITE;
}

static void fill_grown_part(struct slot slot, size_t old_size, size_t size) {
  if (size <= old_size || !fills_new_memory()) return;
  size_t aligned = round_up(old_size, 16);
  memset((char *)slot.start + old_size, (uint8_t)PLAIN_NEW, aligned - old_size);
  if (size > aligned) fill_memory(slot.start + aligned, MIN(size - aligned, MOST_NEW_FILL), new_fill_of(slot.block));
}

// Room to grow in costs only addresses, but those may be limited too.
static size_t capacity_after_growth(size_t size) {
  if (size >= SIZE_MAX / 2) return size;
  return size + (size < 64 * MB && !is_memory_tight() ? size - 64 * KB : size / 4);
}

// A very large block gives its pages back as they are copied, so that it never takes twice its size.
static void move_contents(struct slot to, struct slot from, size_t size) {
  if (from.size_class == LARGE_CLASS && to.size_class == LARGE_CLASS && move_pages_between(from.span, to.span)) return;
  bool discard = from.size_class == LARGE_CLASS && !fits_quarantine(block_size(from));
  for (size_t done = 0; done < size; done += 4 * MB) {
    size_t part = MIN(size - done, 4 * MB);
    if (to.size_class == LARGE_CLASS) os_prepare_pages(to.start + done, part);
    memcpy((char *)to.start + done, (const char *)from.start + done, part);
    if (discard && part == 4 * MB) os_discard_pages(from.start + done, part);
  }
}

void *reallocate(void *pointer, size_t size, uintptr_t caller) {
  if (!pointer) return allocate(size, LEAST_ALIGNMENT, false, caller);
  struct slot old = slot_at((uintptr_t)pointer), slot = old;
  if (UNLIKELY(!starts_live_block(old, pointer))) return reallocate_other_pointer(pointer, size, caller);
  struct thread *thread = enter_runtime();
  if (UNLIKELY(!thread)) {
    void *moved = allocate_with_no_lock(size, LEAST_ALIGNMENT);
    if (!moved) return NULL;
    memcpy(moved, pointer, MIN(size, block_size(old)));
    deallocate(pointer, caller);
    return moved;
  }
  uint32_t stack = stack_if_watching(thread, caller);
  size_t old_size = block_size(old);
  if (may_stay(old, size, site_of(stack))) {
    old.block->alloc_stack = stack;
    old.block->alloc_thread = thread->number;
    if (is_guard_class(old.size_class)) note_guarded_resize(old, size);
    set_block_size(old, size);
  } else {
    bool growing = size > LARGEST_SMALL && size > old_size;
    slot = new_block(thread, stack, size, growing ? capacity_after_growth(size) : size, LEAST_ALIGNMENT);
    if (slot.block) {
      move_contents(slot, old, MIN(size, old_size));
      bury(thread, old, stack);
    }
  }
  if (slot.block) fill_grown_part(slot, old_size, size);
  leave_runtime(thread);
  return (void *)slot.start;
}
