#include "probe.h"

#include "thread.h"

bool probe(void (*read)(void *context), void *context) {
  struct thread *thread = own_thread();
  if (!thread) {
    read(context);
    return true;
  }
  sigjmp_buf recovery, *outer = thread->recovery;
  if (sigsetjmp(recovery, 0)) {
    thread->recovery = outer;
    allow_fault_signals();
    return false;
  }
  thread->recovery = &recovery;
  read(context);
  thread->recovery = outer;
  return true;
}

void recover_from_probe(int signal) {
  struct thread *thread = own_thread();
  if (thread && thread->recovery && (signal == SIGSEGV || signal == SIGBUS)) siglongjmp(*thread->recovery, 1);
}

struct span_probe {
  bool (*visit)(struct span *, void *context);
  void *context;
  struct span *span;
  bool go_on;
};

static void visit_probed_span(void *context) {
  struct span_probe *state = context;
  state->go_on = state->visit(state->span, state->context);
}

static bool probe_span(struct span *span, void *context) {
  struct span_probe *state = context;
  state->span = span;
  return !probe(visit_probed_span, state) || state->go_on;
}

void probe_each_span(bool (*visit)(struct span *, void *context), void *context) {
  each_span(probe_span, &(struct span_probe){.visit = visit, .context = context});
}

void copy_text_safely(char *copy, size_t room, uintptr_t text) {
  size_t length = 0;
  for (; length + 1 < room; length++) {
    if ((length == 0 || (text + length) % 4096 == 0) && !os_is_readable(text + length)) break;
    if (!(copy[length] = *(const char *)(text + length))) break;
  }
  copy[length] = '\0';
}
