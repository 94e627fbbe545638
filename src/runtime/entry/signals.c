#include "signals.h"

#include <pthread.h>
#include <unistd.h>

#include "../heap/thread.h"
#include "../objects/language.h"
#include "../os/options.h"
#include "faults.h"
#include "start.h"

static struct watched_signal {
  int number;
  struct sigaction wanted;
} watched_signals[] = {
    {.number = SIGSEGV}, {.number = SIGBUS},  {.number = SIGILL},
    {.number = SIGFPE},  {.number = SIGABRT}, {.number = SIGTRAP},
};

static bool signals_taken_over;

static struct watched_signal *watched_signal(int number) {
  for (size_t index = 0; index < COUNT_OF(watched_signals); index++)
    if (watched_signals[index].number == number) return &watched_signals[index];
  return NULL;
}

static bool is_function(const struct sigaction *action) {
  return action->sa_handler != SIG_DFL && action->sa_handler != SIG_IGN;
}

static int install_for(const struct watched_signal *watched) {
  struct sigaction action = watched->wanted;
  // An ignored signal stays really ignored, as a program that this one starts must inherit that.
  if (action.sa_handler != SIG_IGN) {
    int kept = is_function(&action) ? action.sa_flags & (SA_NODEFER | SA_RESTART) : 0;
    action.sa_flags = kept | SA_SIGINFO | SA_ONSTACK;
    action.sa_sigaction = handle_signal;
  }
  return REAL(sigaction)(watched->number, &action, NULL);
}

void take_over_signals(void) {
  if (signals_taken_over) return;
  for (struct watched_signal *each = watched_signals; each < watched_signals + COUNT_OF(watched_signals); each++) {
    REAL(sigaction)(each->number, NULL, &each->wanted);
    install_for(each);
  }
  signals_taken_over = true;
  allow_fault_signals();
}

bool program_handles(int signal, bool stack_overflow) {
  const struct sigaction *wanted = &watched_signal(signal)->wanted;
  if (is_crash_reporter((uintptr_t)wanted->sa_handler)) return false;
  if (!stack_overflow || !is_function(wanted)) return is_function(wanted);
  stack_t current;
  const struct thread *thread = own_thread();
  return (wanted->sa_flags & SA_ONSTACK) && sigaltstack(NULL, &current) == 0 &&
         !(thread && is_own_signal_stack(thread, current.ss_sp));
}

void raise_after_return(int signal, void *context) {
  sigset_t only;
  sigemptyset(&only);
  sigaddset(&only, signal);
  REAL(pthread_sigmask)(SIG_BLOCK, &only, NULL);
  sigdelset(&((ucontext_t *)context)->uc_sigmask, signal);
  os_raise(signal);
}

// A language's backtrace would only bury a finding that has a block to show.
static bool is_left_to_crash_reporter(const struct sigaction *wanted) {
  const struct thread *thread = own_thread();
  return is_crash_reporter((uintptr_t)wanted->sa_handler) && (!watching || !thread || thread->faults.is_plain_crash);
}

void pass_signal_on(int signal, siginfo_t *info, void *context, bool handled) {
  struct watched_signal *watched = watched_signal(signal);
  struct sigaction wanted = watched->wanted;
  if (!handled && !is_left_to_crash_reporter(&wanted)) {
    REAL(sigaction)(signal, &(struct sigaction){.sa_handler = SIG_DFL}, NULL);
    raise_after_return(signal, context);
    return;
  }
  if (wanted.sa_flags & SA_RESETHAND) watched->wanted.sa_handler = SIG_DFL;
  if (wanted.sa_flags & SA_SIGINFO)
    wanted.sa_sigaction(signal, info, context);
  else
    wanted.sa_handler(signal);
}

// A child of vfork shares this memory, and must not change what its parent asked for.
static struct watched_signal *signal_to_keep(int number) {
  struct watched_signal *watched = signals_taken_over ? watched_signal(number) : NULL;
  return watched && getpid() == process_id ? watched : NULL;
}

static int exchange_action(struct watched_signal *watched, const struct sigaction *action, struct sigaction *old) {
  struct sigaction before = watched->wanted;
  if (action) watched->wanted = *action;
  if (old) *old = before;
  return action ? install_for(watched) : 0;
}

INTERPOSE(int, sigaction, int number, const struct sigaction *action, struct sigaction *old) {
  struct watched_signal *watched = signal_to_keep(number);
  return watched ? exchange_action(watched, action, old) : REAL(sigaction)(number, action, old);
}

signal_handler set_handler(int number, signal_handler handler, int flags, signal_handler (*real)(int, signal_handler)) {
  struct watched_signal *watched = signal_to_keep(number);
  if (!watched || handler == SIG_ERR) return real(number, handler);
  struct sigaction action = {.sa_handler = handler, .sa_flags = flags}, old;
  return exchange_action(watched, &action, &old) == 0 ? old.sa_handler : SIG_ERR;
}

INTERPOSE(signal_handler, signal, int number, signal_handler handler) {
  return set_handler(number, handler, SA_RESTART, REAL(signal));
}

// A fault whose signal is blocked ends the process with no handler run, and a guarded zombie needs one.
static const sigset_t *without_faults(int how, const sigset_t *set, sigset_t *copy) {
  if (!set || how == SIG_UNBLOCK || !signals_taken_over) return set;
  *copy = *set;
  sigdelset(copy, SIGSEGV);
  sigdelset(copy, SIGBUS);
  return copy;
}

INTERPOSE(int, pthread_sigmask, int how, const sigset_t *set, sigset_t *old) {
  sigset_t copy;
  return REAL(pthread_sigmask)(how, without_faults(how, set, &copy), old);
}

INTERPOSE(int, sigprocmask, int how, const sigset_t *set, sigset_t *old) {
  sigset_t copy;
  return REAL(sigprocmask)(how, without_faults(how, set, &copy), old);
}
