#include "stack_memo.h"

#include "../os/hooks.h"
#include "../os/machine.h"
#include "stack_store.h"
#include "unloaded_modules.h"

FAST bool still_holds(const union memo_unit *unit, uintptr_t sp) {
  if (unit->memo.sp != sp) return false;
  for (const union memo_unit *end = unit + unit->memo.check_count; unit++ != end;)
    if (word_at(unit->check.address) != unit->check.value) return false;
  return true;
}

static void forget_memos(struct stack_memos *memos) {
  memset(memos->guesses, 0, sizeof memos->guesses);
  memset(memos->by_stack, 0, sizeof memos->by_stack);
  memos->used = 0;
  memos->unloads = unload_count;
}

// Unit 0 is never a memo, and matches no stack pointer.
static uint16_t remember_walk(struct stack_memos *memos, uintptr_t sp, uint32_t stack, uint16_t async_context_at) {
  const struct stack_walk *walk = &memos->walk;
  uint16_t *known = &memos->by_stack[spread(sp ^ (uint64_t)stack << 40, MEMO_INDEX_BITS)];
  if (memos->units[*known].memo.stack == stack && still_holds(&memos->units[*known], sp)) return *known;

  if (memos->used + walk->read_count + 2 > MEMO_UNITS) forget_memos(memos);
  *known = ++memos->used;
  memos->units[*known].memo = (struct memo){sp, stack, (uint16_t)walk->read_count, async_context_at};
  for (size_t index = 0; index < walk->read_count; index++)
    memos->units[++memos->used].check = (struct memo_check){walk->reads[index], word_at(walk->reads[index])};
  return *known;
}

// The frame comes as three words, since copying a struct that was only just written stalls the processor.
SLOW static uint32_t walk_and_remember(struct stack_memos *memos, uintptr_t pc, uintptr_t sp, uintptr_t fp,
                                       uint16_t *guesses) {
  if (memos->unloads != unload_count) forget_memos(memos);
  walk_stack(&memos->walk, (struct frame){pc, sp, fp, 0}, false, memos->stack_top);
  uintptr_t async_context = hooks.cut_at_async_frame(&memos->walk);
  size_t async_context_at = async_context ? (async_context - sp) / sizeof sp : 0;
  uint32_t stack = store_stack(&memos->walk, false);
  if (memos->walk.repeatable && async_context_at <= UINT16_MAX) {
    uint16_t memo = remember_walk(memos, sp, stack, (uint16_t)async_context_at);
    memmove(guesses + 1, guesses, (GUESS_WAYS - 1) * sizeof *guesses);
    guesses[0] = memo;
  }
  memos->last_stack = stack;
  return async_context ? hooks.add_async_callers(stack, async_context) : stack;
}

SLOW uint32_t recall_stack(struct stack_memos *memos, uintptr_t caller) {
  struct frame frame = this_frame();
  uint16_t *guesses = memos->guesses[spread(caller ^ frame.sp << 20 ^ (uint64_t)memos->last_stack << 7, GUESS_BITS)];
  for (int way = 0; way < GUESS_WAYS && LIKELY(memos->unloads == unload_count); way++) {
    const union memo_unit *unit = &memos->units[guesses[way]];
    if (UNLIKELY(!still_holds(unit, frame.sp))) continue;
    memos->last_stack = unit->memo.stack;
    if (LIKELY(!unit->memo.async_context_at)) return unit->memo.stack;
    return hooks.add_async_callers(unit->memo.stack, frame.sp + unit->memo.async_context_at * sizeof frame.sp);
  }
  uint32_t stack = walk_and_remember(memos, frame.pc, frame.sp, frame.fp, guesses);
  // Not a tail call: the walk starts in this frame.
  __asm__ volatile("" : "+r"(stack));
  return stack;
}
