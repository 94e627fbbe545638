// Swift as a language runtime: its objects, its fatal errors, its backtracer and its tools.
#include <stdlib.h>
#include <unistd.h>

#include "../../heap/probe.h"
#include "../../os/session.h"
#include "../../os/text.h"
#include "../../report/findings.h"
#include "../../traps/fill.h"
#include "../language.h"
#include "abi.h"
#include "async_stacks.h"
#include "swift_counting.h"
#include "toolchain.h"

static struct module swift_runtime;

static void start_swift(void) {
  static bool claimed;
  if (__atomic_test_and_set(&claimed, __ATOMIC_ACQ_REL)) return;
  uintptr_t in_runtime = hook_swift_counting();
  if (in_runtime && os_module_at(in_runtime, &swift_runtime)) watch_swift_runtime(&swift_runtime);
  find_swift_concurrency();
}

static void read_fatal_error(struct incident *incident) {
  static char copy[2048];
  const char *message = last_fatal_error();
  int signal = incident->fault->signal;
  if (!message || (signal != SIGABRT && signal != SIGILL && signal != SIGTRAP)) return;
  copy_text_safely(copy, sizeof copy, (uintptr_t)message);
  bool is_about_object =
      starts_with(copy, "Fatal error: Attempted to read an unowned") || starts_with(copy, "Object 0x");
  // Any other may quote the program's data, which a report from the field must not have.
  if (is_about_object || *session_folder) incident->message = copy;
  // Swift leaves one of these lines unfinished, and the report would start in the middle of it.
  if (is_about_object && copy[strlen(copy) - 1] != '\n')
    text_write(&(struct text){.bytes = "\n", .length = 1}, STDERR_FILENO);
  const char *address = is_about_object ? strstr(copy, " 0x") : NULL;
  struct slot slot =
      address ? slot_at(strtoull(address, NULL, 16)) : slot_with_tag(is_about_object ? last_missed_object() : 0);
  if (slot.block && slot.block->state != BLOCK_UNUSED) incident->slots[incident->slot_count++] = slot;
}

static bool is_backtracer(uintptr_t handler) { return handler >= swift_runtime.start && handler < swift_runtime.end; }

LANGUAGE_RUNTIME(swift) = {.is_tool = is_swift_tool,
                           .start = start_swift,
                           .explain_fault = read_fatal_error,
                           .is_crash_reporter = is_backtracer};
