#include "faults.h"

#include "../heap/packed_fork.h"
#include "../heap/probe.h"
#include "../objects/language.h"
#include "../objects/swift/async_stacks.h"
#include "../os/machine.h"
#include "../os/options.h"
#include "../report/findings.h"
#include "../report/stops.h"
#include "../traps/fill.h"
#include "../traps/guard.h"
#include "branch_target.h"
#include "reopen.h"
#include "signals.h"
#include "step.h"

static bool is_memory_fault(const struct fault *fault) {
  return !fault->sent && (fault->signal == SIGSEGV || fault->signal == SIGBUS);
}

static bool is_stack_overflow(const struct fault *fault) {
  uintptr_t sp = fault->machine.frame.sp;
  if (!is_memory_fault(fault) || !fault->has_address || is_in_heap(fault->address)) return false;
  // A call or a push faults just below the stack pointer. A large frame puts the pointer itself out of bounds.
  return fault->address < sp ? sp - fault->address <= 4 * KB : fault->address - sp < 256 * MB && !os_is_readable(sp);
}

static void read_fault(struct fault *fault, int signal, const siginfo_t *info, const void *context) {
  *fault = (struct fault){.signal = signal, .code = info->si_code, .sent = os_signal_was_sent(info, context)};
  os_read_context(context, &fault->machine);
  fault->has_address = is_memory_fault(fault) && os_has_fault_address(info, context);
  fault->address = fault->has_address ? (uintptr_t)info->si_addr : 0;
  uint64_t target = is_memory_fault(fault) && !fault->has_address ? branch_target_in_memory(&fault->machine) : 0;
  if (target >> 48 == PLAIN_FREED >> 48 || target >> 48 == PLAIN_NEW >> 48) fault->target = target;
  fault->stack_overflow = is_stack_overflow(fault);
  fault->handled = program_handles(signal, fault->stack_overflow);
}

// The closed block that the fault is in, or just after. Its `block` is NULL if there is none.
static struct slot closed_slot_of(const struct fault *fault) {
  enum { JUST_PAST = 64 };
  struct slot slot = slot_at(fault->address);
  bool is_beyond = slot.block && !is_packed_class(slot.size_class) &&
                   fault->address - slot.start >= MAX(slot_capacity(slot), block_size(slot) + JUST_PAST);
  if (!slot.block || !(slot.block->flags & PAGES_CLOSED) || is_beyond) slot.block = NULL;
  return slot;
}

// Another thread may have opened the block since the fault, and may even have closed it again.
static bool deserves_retry(const struct fault *fault, struct fault_memory *memory) {
  enum { MOST_RETRIES = 64 };
  struct slot slot = slot_at(fault->address);
  if (!slot.block || !has_own_pages(slot) || slot.block->state != BLOCK_HELD) return false;
  if (memory->retried_at != fault->address) memory->retries = 0;
  memory->retried_at = fault->address;
  return ++memory->retries <= MOST_RETRIES;
}

// Reading a guarded zombie's isa is the start of a message. Opening its page lets the look-up go
// on to the trap, which has the selector, whichever runtime it is and whatever registers it uses.
static bool wake_zombie(const struct fault *fault, struct slot slot) {
  return slot.block->state == BLOCK_HELD && (slot.block->flags & TRAPS_MESSAGES) && fault->address == object_in(slot) &&
         fault->machine.access != ACCESS_WRITE && open_dead_block(slot);
}

// With keepGoing the block is closed again. A user who has only let this one finding pass may be about to step.
static bool go_past_use(struct slot slot, const struct fault *fault, void *context) {
  if (!(session->keep_going ? step_over_use(own_thread(), slot, fault, context) : open_dead_block(slot))) return false;
  if (!is_packed_class(slot.size_class) && fault->address - slot.start >= slot_capacity(slot))
    os_open_pages(slot.start + slot_capacity(slot), page_size());
  // The write has been reported, and must not be found again as damage to the fill.
  if (fault->machine.access != ACCESS_READ) stop_checking_fill(slot.block);
  return true;
}

static void add_candidate(struct incident *incident, struct slot slot) {
  if (!slot.block || slot.block->state == BLOCK_UNUSED || incident->slot_count == COUNT_OF(incident->slots)) return;
  for (size_t index = 0; index < incident->slot_count; index++)
    if (incident->slots[index].block == slot.block) return;
  incident->slots[incident->slot_count++] = slot;
}

// Which register the instruction used is worked out later. Gives whether the fault may be a block's doing.
static bool gather_candidates(struct incident *incident, const struct fault *fault) {
  if (!is_memory_fault(fault)) {
    let_languages_explain(incident);
    return incident->slot_count > 0;
  }
  add_candidate(incident, closed_slot_of(fault));
  add_candidate(incident, slot_with_tag(tag_in(fault->address)));
  add_candidate(incident, slot_with_tag(tag_in(fault->target)));
  bool direct = incident->slot_count > 0;
  if (fault->handled && fault->has_address && !direct) return false;

  for (size_t index = 0; index < COUNT_OF(register_names); index++)
    add_candidate(incident, slot_with_tag(tag_in(fault->machine.registers[index])));
  bool by_tag = incident->slot_count > 0;
  // With a plain fill, a call through a dead block has only the block's address to show.
  for (size_t index = 0; index < COUNT_OF(register_names); index++) {
    struct slot slot = slot_at(fault->machine.registers[index]);
    if (slot.block && is_dead(slot.block)) add_candidate(incident, slot);
  }
  add_candidate(incident, slot_at(fault->address));
  return by_tag;
}

// A crash reporter that has done its work raises the signal again. The fault to report is the first one.
static const struct fault *original_of(const struct fault *fault, const struct fault_memory *memory) {
  const struct frame *now = &fault->machine.frame, *then = &memory->passed_on.machine.frame;
  bool inside_handler = memory->handler_stack - now->sp < 256 * KB;
  bool just_after_handler = now->pc == then->pc && now->sp == then->sp;
  return fault->sent && memory->passed_on.signal && (inside_handler || just_after_handler) ? &memory->passed_on : fault;
}

static struct outcome record_fault(const struct fault *fault, struct fault_memory *memory) {
  struct incident incident = {.type = INCIDENT_FAULT, .fault = fault->handled ? fault : original_of(fault, memory)};
  incident.address = incident.fault->address;
  if (incident.fault != fault) memory->passed_on.handled = false;
  memory->is_plain_crash = !gather_candidates(&incident, incident.fault);
  if (memory->is_plain_crash && fault->handled) return (struct outcome){0};
  // The stack can overflow inside malloc, with a lock held. What was interrupted will not go on.
  struct thread *thread = enter_runtime();
  if (!thread) thread = own_thread();
  if (!thread) return (struct outcome){0};
  walk_stack(&thread->memos.walk, incident.fault->machine.frame, true, 0);
  uintptr_t async_context = cut_at_async_frame(&thread->memos.walk);
  incident.access = store_stack(&thread->memos.walk, true);
  if (async_context) incident.access = add_async_callers(incident.access, async_context);
  struct outcome outcome = record_incident(thread, &incident);
  leave_runtime(thread);
  return outcome;
}

// Gives whether the program's own handler, or the default action, is to have the signal now.
static bool examine_fault(const struct fault *fault, struct fault_memory *memory, void *context) {
  bool was_stopped_here = memory->stop && memory->stopped_at == fault->machine.frame.pc;
  uint32_t stop = was_stopped_here ? memory->stop : 0;
  memory->stop = 0;
  if (was_stopped_here) {
    end_turn_to_stop();
  } else {
    struct slot closed = closed_slot_of(fault);
    if (closed.block ? wake_zombie(fault, closed) : deserves_retry(fault, memory)) return false;
    if (closed.block) memory->retries = 0;
    if (!watching || (memory->ending && (fault->sent || memory->ending_at == fault->machine.frame.pc))) return true;
    struct outcome outcome = record_fault(fault, memory);
    if (!outcome.recorded) return true;
    stop = outcome.stop;
    if (outcome.must_stop) {
      // So the debugger stops at the faulting instruction itself, with no handler's frames above it.
      memory->stop = stop;
      memory->stopped_at = fault->machine.frame.pc;
      raise_after_return(SIGTRAP, context);
      if (fault->sent) raise_after_return(fault->signal, context);
      return false;
    }
  }
  struct slot slot = closed_slot_of(fault);
  if (may_go_on(stop) && (slot.block ? go_past_use(slot, fault, context) : deserves_retry(fault, memory))) return false;
  memory->ending = true;
  memory->ending_at = fault->machine.frame.pc;
  write_report(true);
  return true;
}

void handle_signal(int signal, siginfo_t *info, void *context) {
  bool is_access = !os_signal_was_sent(info, context) && (signal == SIGSEGV || signal == SIGBUS);
  if (is_access && recover_missing_views((uintptr_t)info->si_addr)) return;
  if (is_access) recover_from_probe(signal);
  struct thread *thread = own_thread();
  if (thread && continue_step(thread, info, context)) return;
  struct fault_memory unowned = {0}, *memory = thread ? &thread->faults : &unowned;
  struct fault fault;
  {
    KEEP_ERRNO;
    read_fault(&fault, signal, info, context);
    if (!examine_fault(&fault, memory, context)) return;
  }
  if (fault.handled && is_memory_fault(&fault)) {
    memory->passed_on = fault;
    memory->handler_stack = (uintptr_t)__builtin_frame_address(0);
  }
  pass_signal_on(signal, info, context, fault.handled);
  memory->handler_stack = 0;
}
