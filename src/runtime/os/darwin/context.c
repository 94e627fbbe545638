// The registers that Darwin saves for a signal handler. Its siginfo is the same for a signal that was
// sent and for a fault, so the reason for which the thread last entered the kernel must tell them apart.
#include <sys/ucontext.h>

#include "../os.h"

// No frame is a FRAME_SIGNAL: the frame pointers lead through a handler.
const void *os_signal_context(uintptr_t sp) {
  (void)sp;
  return NULL;
}

#define SAVED(context) (((const ucontext_t *)(context))->uc_mcontext)

#if defined(__x86_64__)

enum { PAGE_FAULT = 14, LAST_EXCEPTION = 31, WRITE_BIT = 2 };

bool os_signal_was_sent(const siginfo_t *info, const void *context) {
  return info->si_signo == SIGABRT || SAVED(context)->__es.__trapno > LAST_EXCEPTION;
}

// A non-canonical address gives a general protection fault, which has none.
bool os_has_fault_address(const siginfo_t *info, const void *context) {
  (void)info;
  return SAVED(context)->__es.__trapno == PAGE_FAULT;
}

void os_read_context(const void *context, struct machine_state *state) {
  const _STRUCT_X86_THREAD_STATE64 *saved = &SAVED(context)->__ss;
  *state = (struct machine_state){
      .frame = {saved->__rip, saved->__rsp, saved->__rbp, 0},
      .registers = {saved->__rax, saved->__rbx, saved->__rcx, saved->__rdx, saved->__rsi, saved->__rdi, saved->__rbp,
                    saved->__rsp, saved->__r8, saved->__r9, saved->__r10, saved->__r11, saved->__r12, saved->__r13,
                    saved->__r14, saved->__r15, saved->__rip}};
  if (SAVED(context)->__es.__trapno == PAGE_FAULT)
    state->access = SAVED(context)->__es.__err & WRITE_BIT ? ACCESS_WRITE : ACCESS_READ;
}

#else

enum { SYSTEM_CALL = 0x15, DATA_ABORT = 0x24, WRITE_BIT = 1 << 6 };

static unsigned exception_class(const void *context) { return SAVED(context)->__es.__esr >> 26; }

bool os_signal_was_sent(const siginfo_t *info, const void *context) {
  return info->si_signo == SIGABRT || exception_class(context) == SYSTEM_CALL;
}

bool os_has_fault_address(const siginfo_t *info, const void *context) {
  (void)info, (void)context;
  return true;
}

void os_read_context(const void *context, struct machine_state *state) {
  const _STRUCT_ARM_THREAD_STATE64 *saved = &SAVED(context)->__ss;
  *state = (struct machine_state){.frame = {saved->__pc, saved->__sp, saved->__fp, saved->__lr},
                                  .registers = {[29] = saved->__fp, saved->__lr, saved->__sp, saved->__pc}};
  memcpy(state->registers, saved->__x, sizeof saved->__x);
  if (exception_class(context) == DATA_ABORT)
    state->access = SAVED(context)->__es.__esr & WRITE_BIT ? ACCESS_WRITE : ACCESS_READ;
}

#endif
