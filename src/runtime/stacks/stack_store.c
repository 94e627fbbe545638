#include "stack_store.h"

#include "../os/session.h"
#include "unloaded_modules.h"

enum {
  BUCKET_BITS = 17,
  SHORTEN_FROM = 20 * 1024 * 1024,
  MOST_STACK_BYTES = 32 * 1024 * 1024,
  SHORT_DEPTH = 10,
  SITE_DEPTH = 8,  // deep enough to see past wrappers such as xmalloc and +new
  SITE_PROBES = 16,
};

struct arena stack_arena;
struct site sites[1 << SITE_BITS];
static uint32_t buckets[1 << BUCKET_BITS];

static size_t first_app_frame(const uintptr_t *pcs, size_t depth) {
  struct module module;
  size_t index = 0;
  while (index < depth && !(os_module_at(pcs[index] - 1, &module) && module.app)) index++;
  return index;
}

static uint64_t hash_frames(const uintptr_t *pcs, size_t depth) {
  uint64_t hash = depth;
  for (size_t index = 0; index < depth; index++) hash = (hash << 7 | hash >> 57) + pcs[index] * 0x9e3779b97f4a7c15;
  return mix(hash, 0);
}

uint64_t place_of(uint32_t number) {
  if (!number) return 0;
  const struct stack *stack = stack_numbered(number);
  size_t depth = first_app_frame(stack->pcs, stack->depth) + 1;
  return hash_frames(stack->pcs, MIN(depth, stack->depth));
}

uint64_t app_place_of(uint32_t number) {
  const struct stack *stack = number ? stack_numbered(number) : NULL;
  size_t frame = stack ? first_app_frame(stack->pcs, stack->depth) : 0;
  return stack && frame < stack->depth ? hash_frames(stack->pcs + frame, 1) : place_of(number);
}

static uint16_t find_site(const uintptr_t *pcs, size_t depth) {
  size_t app_frame = first_app_frame(pcs, depth);
  uint64_t hash = hash_frames(pcs, MIN(depth, MAX(SITE_DEPTH, app_frame + 2)));
  uint32_t key = (uint32_t)(hash >> 32) | 1;
  for (uint32_t probe = 0; probe < SITE_PROBES; probe++) {
    uint16_t index = (uint16_t)((hash + probe) % COUNT_OF(sites));
    uint32_t found = 0;
    if (index == 0) continue;
    if (SWAP_IF(sites[index].key, found, key)) sites[index].near_app = app_frame < MIN(depth, SITE_DEPTH);
    if (found == 0 || found == key) return index;
  }
  return 0;
}

static uint32_t find_stack(const struct stack *wanted, const uintptr_t *pcs) {
  for (uint32_t number = LOAD(buckets[wanted->hash % COUNT_OF(buckets)]); number;) {
    const struct stack *stack = stack_numbered(number);
    if (stack->hash == wanted->hash && stack->depth == wanted->depth && stack->unloads == wanted->unloads &&
        stack->truncated == wanted->truncated && stack->exact == wanted->exact &&
        memcmp(stack->pcs, pcs, wanted->depth * sizeof *pcs) == 0)
      return number;
    number = stack->next;
  }
  return 0;
}

// Two threads may add the same stack at once, which wastes a few bytes and nothing else.
static uint32_t add_stack(const struct stack *head, const uintptr_t *pcs) {
  size_t offset = arena_take(&stack_arena, round_up(sizeof *head + head->depth * sizeof *pcs, STACK_UNIT),
                             MOST_STACK_BYTES + (head->exact ? MB : 0));
  if (!offset) {
    note_limit(LIMIT_STACKS_FULL);
    return 0;
  }
  struct stack *stack = arena_at(&stack_arena, offset);
  *stack = *head;
  memcpy(stack->pcs, pcs, head->depth * sizeof *pcs);
  stack->site = find_site(pcs, head->depth);
  uint32_t number = (uint32_t)(offset / STACK_UNIT), *bucket = &buckets[head->hash % COUNT_OF(buckets)];
  stack->next = LOAD(*bucket);
  while (!SWAP_IF(*bucket, stack->next, number)) continue;
  return number;
}

static void make_head(struct stack *head, const struct stack_walk *walk, size_t depth) {
  head->hash = (uint32_t)hash_frames(walk->pcs, depth);
  head->depth = (uint8_t)depth;
  head->truncated = walk->truncated || depth < walk->depth;
}

uint32_t store_stack(const struct stack_walk *walk, bool exact) {
  struct stack head = {.unloads = unload_count, .exact = exact};
  make_head(&head, walk, walk->depth);
  uint32_t number = find_stack(&head, walk->pcs);
  if (!number && !exact && walk->depth > SHORT_DEPTH && LOAD(stack_arena.used) > SHORTEN_FROM) {
    note_limit(LIMIT_STACKS_SHORTENED);
    make_head(&head, walk, SHORT_DEPTH);
    number = find_stack(&head, walk->pcs);
  }
  return number ? number : add_stack(&head, walk->pcs);
}
