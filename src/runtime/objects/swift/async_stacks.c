#include "async_stacks.h"

#include "../../heap/heap.h"
#include "../../os/machine.h"
#include "../../os/symbols.h"
#include "../../stacks/stack_store.h"

enum { MOST_ASYNC_CALLERS = 32, JOINED_STACK_BITS = 12, STACK_NUMBER_BITS = 22 };

struct async_context {
  const struct async_context *parent;
  uintptr_t resume_parent;
};

static struct module concurrency;

void find_swift_concurrency(void) {
  uintptr_t function = (uintptr_t)find_symbol(RTLD_DEFAULT, "swift_job_run");
  if (function) os_module_at(function, &concurrency);
}

static bool is_in_concurrency(uintptr_t pc) { return pc >= concurrency.start && pc < concurrency.end; }

// A task may be freeing the very memory that its context is in.
static bool is_live_context(const struct async_context *context) {
  struct slot slot = slot_at((uintptr_t)context);
  return slot.block && slot.block->state == BLOCK_LIVE && (uintptr_t)context % sizeof *context == 0 &&
         (uintptr_t)(context + 1) <= slot.start + block_size(slot);
}

static size_t read_callers(uintptr_t context_place, uintptr_t *resume_places) {
  const struct async_context *context = (const struct async_context *)word_at(context_place);
  size_t count = 0;
  for (; count < MOST_ASYNC_CALLERS && is_live_context(context) && context->parent; context = context->parent)
    resume_places[count++] = plain_code_address(context->resume_parent);
  return count;
}

static bool is_all_code(const uintptr_t *places, size_t count) {
  struct module module;
  for (size_t index = 0; index < count; index++)
    if (!os_module_at(places[index], &module)) return false;
  return true;
}

// Only Apple's systems mark such a frame. On all of them it is called by the executor, and has its context just below
// its frame pointer.
uintptr_t cut_at_async_frame(struct stack_walk *walk) {
  if (LIKELY(!concurrency.end)) return 0;
  size_t first = walk->depth;
  while (first > 0 && !is_in_concurrency(walk->pcs[first - 1])) first--;
  while (first > 0 && is_in_concurrency(walk->pcs[first - 1])) first--;
  for (size_t index = first ? first - 1 : 0; index + 1 < walk->depth && is_in_concurrency(walk->pcs[index + 1]);
       index++) {
    uintptr_t place = walk->fps[index] - sizeof place, callers[MOST_ASYNC_CALLERS];
    bool is_in_frame = place % sizeof place == 0 && place >= walk->sps[index] && place < walk->sps[index + 1];
    size_t count = is_in_frame ? read_callers(place, callers) : 0;
    if (!count || !is_all_code(callers, count)) continue;
    walk->depth = index + 1;
    return place;
  }
  return 0;
}

SLOW static uint32_t store_joined_stack(uint32_t number, const uintptr_t *callers, size_t count) {
  const struct stack *stack = stack_numbered(number);
  if (!is_all_code(callers, count)) return number;
  struct stack_walk joined;
  joined.depth = MIN(stack->depth + count, MOST_FRAMES);
  joined.truncated = count == MOST_ASYNC_CALLERS || joined.depth < stack->depth + count;
  // Readers take one from a return address, and these are the starts of functions.
  for (size_t index = 0; index < joined.depth; index++)
    joined.pcs[index] = index < stack->depth ? stack->pcs[index] : callers[index - stack->depth] + 1;
  return store_stack(&joined, stack->exact);
}

uint32_t add_async_callers(uint32_t stack, uintptr_t context_place) {
  // An entry is a stack's number, under the rest of its hash.
  static uint64_t joined_stacks[1 << JOINED_STACK_BITS];
  uintptr_t callers[MOST_ASYNC_CALLERS];
  size_t count = stack ? read_callers(context_place, callers) : 0;
  if (!count) return stack;
  uint64_t hash = mix(count, stack);
  for (size_t index = 0; index < count; index++) hash = mix(hash, callers[index]);
  uint64_t *entry = &joined_stacks[hash % COUNT_OF(joined_stacks)], known = LOAD(*entry);
  if ((known ^ hash) >> STACK_NUMBER_BITS) {
    known = hash >> STACK_NUMBER_BITS << STACK_NUMBER_BITS | store_joined_stack(stack, callers, count);
    STORE(*entry, known);
  }
  return known % (1U << STACK_NUMBER_BITS);
}
