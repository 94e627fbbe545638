#include "toolchain.h"

#include <stdlib.h>
#include <unistd.h>

#include "../../os/os.h"
#include "../../os/text.h"

// A tool leaves its process id here for what it starts.
#define TOOL_VARIABLE "LLDB_ZOMBIE_SWIFT_TOOL"

static bool is_named_as_tool(const char *name) {
  static const char *const tools[] = {"swift",       "swiftc",    "swiftly",       "swift-driver", "swift-frontend",
                                      "swift-build", "swift-run", "swift-package", "swift-test"};
  for (size_t index = 0; index < COUNT_OF(tools); index++)
    if (strcmp(name, tools[index]) == 0) return true;
  return false;
}

// On Apple's systems a test bundle is loaded by one of the first two.
static bool runs_tests(const char *name) {
  const char *ending = strrchr(name, '.');
  return strcmp(name, "xctest") == 0 || strcmp(name, "swiftpm-testing-helper") == 0 ||
         (ending && (strcmp(ending, ".xctest") == 0 || strcmp(ending, ".swift-testing") == 0));
}

bool is_swift_tool(void) {
  const char *name = os_process_name(), *tool = getenv(TOOL_VARIABLE);
  struct text own_id = TEXT_ON_STACK(16);
  text_format(&own_id, "%i", getpid());
  if (is_named_as_tool(name)) {
    setenv(TOOL_VARIABLE, strcmp(name, "swift-run") == 0 ? text_string(&own_id) : "", true);
    return true;
  }
  if (!tool) return false;
  // `swift run` replaces itself with the product.
  if (!runs_tests(name) && strcmp(tool, text_string(&own_id)) != 0) return true;
  unsetenv(TOOL_VARIABLE);
  return false;
}
