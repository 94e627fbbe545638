#include "../../../os/os.h"
#include "../../../os/text.h"
#include "../../language.h"
#include "../abi.h"

static struct module printing_runtime;
static char last_printed[2048];
static uint64_t printing_thread;

const struct class_metadata *swift_class_metadata(uintptr_t cls) {
  return (const struct class_metadata *)(cls + 2 * sizeof cls);
}

void watch_swift_runtime(const struct module *swift_runtime) { printing_runtime = *swift_runtime; }

// The Swift runtime keeps no copy of an error that it has printed, and its own functions cannot be replaced.
static void keep_printed_error(const char *text, uintptr_t caller) {
  if (caller - printing_runtime.start >= printing_runtime.end - printing_runtime.start) return;
  size_t length = MIN(strlen(text), sizeof last_printed - 1);
  memcpy(last_printed, text, length);
  last_printed[length] = '\0';
  printing_thread = os_thread_id();
}

LANGUAGE_RUNTIME(linux_swift) = {.see_error = keep_printed_error};

const char *last_fatal_error(void) { return printing_thread == os_thread_id() ? last_printed : NULL; }

uint32_t last_missed_object(void) { return 0; }
