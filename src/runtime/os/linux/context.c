// The registers that Linux saves for a signal handler.
#include <ucontext.h>

#include "../os.h"

bool os_signal_was_sent(const siginfo_t *info, const void *context) {
  (void)context;
  return info->si_code <= 0;
}

// SI_KERNEL is a general protection fault, as from a non-canonical address.
bool os_has_fault_address(const siginfo_t *info, const void *context) {
  (void)context;
  return info->si_code != SI_KERNEL;
}

#if defined(__x86_64__)

const void *os_signal_context(uintptr_t sp) { return (const void *)sp; }

void os_set_program_counter(void *context, uintptr_t pc) {
  ((ucontext_t *)context)->uc_mcontext.gregs[REG_RIP] = (greg_t)pc;
}

void os_read_context(const void *context, struct machine_state *state) {
  enum { PAGE_FAULT = 14, WRITE_BIT = 2 };
  static const int order[] = {REG_RAX, REG_RBX, REG_RCX, REG_RDX, REG_RSI, REG_RDI, REG_RBP, REG_RSP, REG_R8,
                              REG_R9,  REG_R10, REG_R11, REG_R12, REG_R13, REG_R14, REG_R15, REG_RIP};
  const greg_t *saved = ((const ucontext_t *)context)->uc_mcontext.gregs;
  for (size_t index = 0; index < COUNT_OF(order); index++) state->registers[index] = (uint64_t)saved[order[index]];
  state->frame = (struct frame){(uintptr_t)saved[REG_RIP], (uintptr_t)saved[REG_RSP], (uintptr_t)saved[REG_RBP], 0};
  state->access = saved[REG_ERR] & WRITE_BIT ? ACCESS_WRITE : ACCESS_READ;
  if (saved[REG_TRAPNO] != PAGE_FAULT) state->access = ACCESS_UNKNOWN;
}

#else

const void *os_signal_context(uintptr_t sp) { return (const void *)(sp + sizeof(siginfo_t)); }

void os_set_program_counter(void *context, uintptr_t pc) { ((ucontext_t *)context)->uc_mcontext.pc = pc; }

// The kernel puts the exception syndrome among the records after the registers. An emulator may not.
static enum access access_in(const mcontext_t *machine) {
  enum { SYNDROME_RECORD = 0x45535201, DATA_ABORT = 0x24, WRITE_BIT = 1 << 6 };
  struct record {
    uint32_t magic, size;
    uint64_t syndrome;
  };
  for (size_t offset = 0; offset + sizeof(struct record) <= sizeof machine->__reserved;) {
    const struct record *record = (const struct record *)(machine->__reserved + offset);
    if (record->magic == SYNDROME_RECORD && (record->syndrome >> 26 & 0x3f) == DATA_ABORT)
      return record->syndrome & WRITE_BIT ? ACCESS_WRITE : ACCESS_READ;
    if (record->size == 0) break;
    offset += record->size;
  }
  return ACCESS_UNKNOWN;
}

void os_read_context(const void *context, struct machine_state *state) {
  const mcontext_t *machine = &((const ucontext_t *)context)->uc_mcontext;
  for (size_t index = 0; index < 31; index++) state->registers[index] = machine->regs[index];
  state->registers[31] = machine->sp;
  state->registers[32] = machine->pc;
  state->frame = (struct frame){machine->pc, machine->sp, machine->regs[29], machine->regs[30]};
  state->access = access_in(machine);
}

#endif
