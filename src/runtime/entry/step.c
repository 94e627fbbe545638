#include "step.h"

#include <sys/mman.h>

#include "../os/machine.h"
#include "../os/session.h"
#include "reopen.h"

// A step takes some microseconds, or a millisecond under a debugger. A block may have half of those that are left.
enum { STEPS = 200000, STEPS_UNDER_DEBUGGER = 4000, LEAST_STEPS = 16, TALLY_BITS = 8 };

static bool may_take_step(uint32_t tag) {
  static uint32_t steps_taken, steps_by_tag[1 << TALLY_BITS];
  uint32_t most = is_debuggee ? STEPS_UNDER_DEBUGGER : STEPS, *own = &steps_by_tag[spread(tag, TALLY_BITS)];
  if (*own >= LEAST_STEPS && steps_taken + *own >= most) return false;
  steps_taken++;
  ++*own;
  return true;
}

#if defined(__x86_64__)

enum { SHORTEST_INSTRUCTION = 1 };

// A call or a jump would not come back to the copy's end, and a debugger's breakpoint is not the instruction.
static bool can_run_elsewhere(const uint8_t *code) {
  enum { BREAKPOINT = 0xcc, GROUP_5 = 0xff, FIRST_BRANCH = 2, LAST_BRANCH = 5 };
  while ((*code & 0xf0) == 0x40 || (*code && strchr("\x26\x2e\x36\x3e\x64\x65\x66\x67\xf0\xf2\xf3", *code))) code++;
  if (*code != GROUP_5) return *code != BREAKPOINT;
  unsigned operation = code[1] >> 3 & 7;
  return operation < FIRST_BRANCH || operation > LAST_BRANCH;
}

#else

enum { SHORTEST_INSTRUCTION = 4 };

// Only loads and stores fault on a block, and those that do take its address from a register.
static bool can_run_elsewhere(const uint8_t *code) { return (*(const uint32_t *)code & 0xffe0001f) != 0xd4200000; }

#endif

static uintptr_t end_of_copy(const struct thread *thread) { return thread->step_page + page_size(); }

static bool run_copy(struct thread *thread, size_t length, void *context) {
  struct step *step = &thread->faults.step;
  char *page = (char *)thread->step_page, *copy = page + page_size() - length;
  if (length > LONGEST_INSTRUCTION || !open_reserved_pages(thread->step_page, page_size())) return false;
  memcpy(copy, (const void *)step->pc, length);
  __builtin___clear_cache(copy, copy + length);
  if (mprotect(page, page_size(), PROT_READ | PROT_EXEC) != 0) return false;
  step->length = length;
  os_set_program_counter(context, (uintptr_t)copy);
  return true;
}

// A loop comes back to the same instruction.
static bool run_last_copy(struct thread *thread, uintptr_t pc, void *context) {
  const struct step *step = &thread->faults.step;
  uintptr_t copy = end_of_copy(thread) - step->length;
  if (!step->is_whole || step->pc != pc || memcmp((const void *)copy, (const void *)pc, step->length) != 0)
    return false;
  os_set_program_counter(context, copy);
  return true;
}

static bool begin_step(struct thread *thread, uintptr_t pc, void *context) {
  struct step *step = &thread->faults.step;
  if (!thread->step_page) thread->step_page = (uintptr_t)reserve_pages(2 * page_size(), page_size());
  if (!thread->step_page) return false;
  if (run_last_copy(thread, pc, context)) return true;
  step->pc = pc;
  step->is_whole = false;
  return run_copy(thread, SHORTEST_INSTRUCTION, context);
}

bool step_over_use(struct thread *thread, struct slot slot, const struct fault *fault, void *context) {
  const struct frame *frame = &fault->machine.frame;
  bool runs_on_block = slot_at(frame->pc).block == slot.block || slot_at(frame->sp).block == slot.block;
  if (!thread || thread->faults.step.is_running || runs_on_block || !os_is_readable(frame->pc) ||
      !can_run_elsewhere((const uint8_t *)frame->pc) || !may_take_step(slot.block->tag))
    return open_dead_block(slot);
  struct step *step = &thread->faults.step;
  if (!open_for_a_while(&step->opened, slot)) return false;
  if (!(step->is_running = begin_step(thread, frame->pc, context))) step->opened.count = 0;
  return true;
}

bool continue_step(struct thread *thread, const siginfo_t *info, void *context) {
  struct step *step = &thread->faults.step;
  if (!step->is_running) return false;
  KEEP_ERRNO;
  struct machine_state state;
  os_read_context(context, &state);
  uintptr_t end = end_of_copy(thread), pc = state.frame.pc;
  if (pc != end && pc != end - step->length) return false;
  bool ran_out_of_code = (uintptr_t)info->si_addr == end && !os_signal_was_sent(info, context);
  if (pc != end && ran_out_of_code && run_copy(thread, step->length + 1, context)) return true;

  step->is_running = false;
  step->is_whole = pc == end;
  os_set_program_counter(context, step->is_whole ? step->pc + step->length : step->pc);
  // An instruction that has faulted on a second block keeps the first open for its next try.
  if (step->is_whole)
    close_opened_blocks(&step->opened);
  else if (ran_out_of_code)
    step->opened.count = 0;
  return ran_out_of_code;
}
