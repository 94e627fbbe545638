#include "start.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "../heap/thread.h"
#include "../objects/language.h"
#include "../os/interpose.h"
#include "../os/options.h"
#include "../os/session.h"
#include "../report/report_file.h"
#include "../report/summary.h"
#include "../traps/coverage.h"
#include "../traps/fill.h"
#include "../traps/pressure.h"
#include "debugger.h"
#include "fork.h"
#include "signals.h"
#include "system.h"
#include "threads.h"

#ifndef DEFAULT_OPTIONS
#error "Build the runtime with `lldb-zombie pack`, which gives the options' defaults."
#endif

enum { EXIT_WITH_FINDINGS = 66 };

int process_id;
bool is_runtime_starting;
static bool has_read_environment;

static bool apply_options_or_complain(const char *text) {
  const char *wrong = apply_options(text);
  if (!wrong) return true;
  struct text line = TEXT_ON_STACK(512);
  text_format(&line, "lldb-zombie: the options cannot be read from \"%p\" on. Write them as in: %s\n", wrong,
              "guard=off keepGoing=true classes=App*,Photo");
  text_write(&line, STDERR_FILENO);
  return false;
}

static bool was_preloaded(void) {
  static enum { UNREAD, PRELOADED, LINKED } how;
  if (how == UNREAD) {
    const char *preloads = getenv(PRELOAD_VARIABLE);
    how = preloads && (strstr(preloads, "lldb-zombie") || getenv("LLDB_ZOMBIE_OPTIONS")) ? PRELOADED : LINKED;
  }
  return how == PRELOADED;
}

static void begin_watching(void) {
  set_up_budget();
  take_over_signals();
  watching = true;
  if (own_thread()) give_signal_stack(own_thread());
}

static void read_environment(void) {
  KEEP_ERRNO;
  has_read_environment = true;
  const char *text = getenv("LLDB_ZOMBIE_OPTIONS");
  apply_options(DEFAULT_OPTIONS);
  if (text) apply_options_or_complain(text);
  // From here on the toggles are the session's, if there is one.
  join_session();
  choose_report_folder();
  publish_to_debugger();
  // An app that links the runtime starts it itself.
  if (text || was_preloaded()) watching = true;
  set_up_budget();
}

void set_up_runtime(void) {
  if (!process_id) {
    process_id = getpid();
    struct module own;
    if (os_module_at((uintptr_t)set_up_runtime, &own)) {
      own_code_start = own.start;
      own_code_size = own.end - own.start;
    }
    set_up_size_classes();
    set_up_threads(on_end_of_thread);
  }
  if (!has_read_environment && os_has_environment()) read_environment();
}

__attribute__((constructor)) static void start_runtime(void) {
  KEEP_ERRNO;
  struct thread *thread = enter_runtime();
  if (thread) leave_runtime(thread);
  set_up_runtime();
  is_runtime_starting = true;
  find_originals();
  watch_forks();
  if (watching && was_preloaded() && is_language_tool()) watching = false;
  if (watching) begin_watching();
  os_start();
  if (watching) start_languages();
  is_runtime_starting = false;
}

// Gives whether it found a write into a freed block.
static bool check_quarantine(void) {
  struct thread *thread = watching ? enter_runtime() : NULL;
  if (!thread) return false;
  size_t before = finding_count();
  publish_uncounted_frees(thread);
  check_all_fills(thread, is_child_of_fork);
  leave_runtime(thread);
  return finding_count() > before;
}

__attribute__((destructor)) static void end_runtime(void) {
  bool damaged = check_quarantine();
  write_report(true);
  // With no lldb-zombie to read the report, the exit code is all that can fail the run.
  bool unheard = !*session_folder && was_preloaded();
  if (!unheard || (!damaged && !(finding_count() && session->keep_going))) return;
  fflush(NULL);
  _exit(EXIT_WITH_FINDINGS);
}

EXPORT int lldb_zombie_start(const char *text, const char *report_folder) {
  set_up_runtime();
  // Under lldb-zombie, its options and its folder stay.
  if (!*session_folder) {
    if (text && !apply_options_or_complain(text)) return -1;
    if (report_folder) set_report_folder(report_folder);
  }
  begin_watching();
  os_start();
  start_languages();
  return 0;
}

EXPORT void lldb_zombie_stop(void) {
  check_quarantine();
  write_report(true);
  watching = false;
  struct thread *thread = enter_runtime();
  if (!thread) return;
  empty_quarantine(thread);
  leave_runtime(thread);
}

EXPORT void lldb_zombie_set_callback(lldb_zombie_callback callback, void *context) {
  set_finding_callback(callback, context);
}
