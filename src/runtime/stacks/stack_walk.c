#include "stack_walk.h"

#include "../os/machine.h"

enum { RULE_CACHE_BITS = 14, WORD = sizeof(uintptr_t), SMALLEST_PAGE = 4096, USUAL_STACK_SIZE = 8 << 20 };

uintptr_t own_code_start, own_code_size;

union packed_rule {
  struct frame_rule rule;
  uint64_t bits;
};

// `check` is the address xor the rule, so an entry that is half written matches nothing, with no lock.
static struct cached_rule {
  uint64_t check, bits;
} rule_cache[1 << RULE_CACHE_BITS][2];

void forget_frame_rules(void) { memset(rule_cache, 0, sizeof rule_cache); }

FAST struct frame_rule rule_for(uintptr_t pc) {
  struct cached_rule *ways = rule_cache[spread(pc, RULE_CACHE_BITS)];
  for (int way = 0; way < 2; way++) {
    union packed_rule packed = {.bits = __atomic_load_n(&ways[way].bits, __ATOMIC_RELAXED)};
    if (LIKELY((__atomic_load_n(&ways[way].check, __ATOMIC_RELAXED) ^ packed.bits) == pc)) return packed.rule;
  }
  union packed_rule packed = {.rule = os_frame_rule(pc)};
  ways[1] = ways[0];
  ways[0] = (struct cached_rule){pc ^ packed.bits, packed.bits};
  return packed.rule;
}

struct walker {
  struct stack_walk *walk;
  struct frame frame;
  uintptr_t fp_source;              // where frame.fp was read from, until that is noted
  uintptr_t safe_start, safe_size;  // what is known to be readable
  bool exact;
};

FAST void note_read(struct stack_walk *walk, uintptr_t address) {
  if (LIKELY(walk->read_count < MOST_READS))
    walk->reads[walk->read_count++] = address;
  else
    walk->repeatable = false;
}

// A broken stack, or the foot of a coroutine's, may lead anywhere.
FAST bool can_read(struct walker *walker, uintptr_t address) {
  if (LIKELY(address - walker->safe_start < walker->safe_size)) return true;
  if (!os_is_readable(address)) return false;
  walker->safe_start = address & ~(uintptr_t)(SMALLEST_PAGE - 1);
  walker->safe_size = SMALLEST_PAGE;
  return true;
}

static bool step_over_signal(struct walker *walker) {
  struct machine_state state;
  os_read_context(os_signal_context(walker->frame.sp), &state);
  walker->frame = state.frame;
  walker->exact = true;
  walker->walk->repeatable = false;
  return true;
}

// The caller's stack pointer, or 0.
FAST uintptr_t frame_end(struct walker *walker, struct frame_rule rule) {
  const struct frame *frame = &walker->frame;
  if (LIKELY(rule.kind == FRAME_FROM_SP)) return frame->sp + (uintptr_t)rule.size * WORD;

  // The runtime's own frames have one size, so their frame pointers tell nothing new.
  if (walker->fp_source && !is_own_code(frame->pc)) note_read(walker->walk, walker->fp_source);
  walker->fp_source = 0;
  uintptr_t size = frame->fp - frame->sp;
  if (frame->fp % WORD || size > (rule.kind == FRAME_GUESSED ? MB : 1024 * MB)) return 0;
  if (rule.kind != FRAME_REALIGNED) return frame->fp + (uintptr_t)rule.size * WORD;

  uintptr_t stored_at = frame->fp - (uintptr_t)rule.size * WORD;
  note_read(walker->walk, stored_at);
  return can_read(walker, stored_at) ? word_at(stored_at) : 0;
}

FAST bool step(struct walker *walker, struct frame_rule rule) {
  struct frame *frame = &walker->frame;
  if (UNLIKELY(rule.kind == FRAME_OUTERMOST)) return false;
  if (UNLIKELY(rule.kind == FRAME_SIGNAL)) return step_over_signal(walker);
  uintptr_t end = frame_end(walker, rule);
  if (UNLIKELY(end < frame->sp)) return false;

  if (LIKELY(rule.return_at)) {
    uintptr_t stored_at = end - (uintptr_t)rule.return_at * WORD;
    if (!can_read(walker, stored_at)) return false;
    note_read(walker->walk, stored_at);
    frame->pc = plain_code_address(word_at(stored_at));
  } else {
    frame->pc = walker->exact ? plain_code_address(frame->lr) : 0;
  }
  if (rule.fp_at || UNLIKELY(rule.kind == FRAME_REALIGNED)) {
    walker->fp_source = rule.fp_at ? end - (uintptr_t)rule.fp_at * WORD : frame->fp;
    if (!can_read(walker, walker->fp_source)) return false;
    frame->fp = word_at(walker->fp_source);
  }
  frame->sp = end;
  walker->exact = false;

  struct module module;
  return UNLIKELY(rule.kind == FRAME_GUESSED) ? os_module_at(frame->pc, &module) : frame->pc > 4096;
}

static struct frame_rule rule_for_interrupted(uintptr_t pc) {
  // A call through a bad pointer faults before the callee has made a frame.
  struct module module;
  return os_module_at(pc, &module) ? os_frame_rule(pc) : just_called;
}

void walk_stack(struct stack_walk *walk, struct frame frame, bool exact, uintptr_t stack_top) {
  bool on_thread_stack = !exact && stack_top - frame.sp < USUAL_STACK_SIZE;
  struct walker walker = {walk, frame, 0, frame.sp, on_thread_stack ? stack_top - frame.sp : 0, exact};
  walk->depth = walk->read_count = 0;
  walk->truncated = false;
  walk->repeatable = !exact;
  for (size_t steps = 0;; steps++) {
    uintptr_t pc = walker.frame.pc;
    struct frame_rule rule = UNLIKELY(walker.exact) ? rule_for_interrupted(pc) : rule_for(pc - 1);
    if (UNLIKELY(walk->depth == MOST_FRAMES || steps == 4 * (size_t)MOST_FRAMES)) {
      walk->truncated = true;
      break;
    }
    if (!is_own_code(pc) && rule.kind != FRAME_SIGNAL) {
      walk->sps[walk->depth] = walker.frame.sp;
      walk->fps[walk->depth] = walker.frame.fp;
      // Readers take one from every address but an exact first one, to land inside the call.
      walk->pcs[walk->depth] = pc + (walker.exact && steps > 0);
      walk->depth++;
    }
    if (!step(&walker, rule)) break;
  }
  walk->sps[walk->depth] = walker.frame.sp;
}
