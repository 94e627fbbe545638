// Lets a debugger take over a process that was started with the runtime in it, and give it back.
#include "../os/os.h"
#include "../os/session.h"
#include "../report/report_file.h"
#include "../traps/pressure.h"
#include "debugger.h"

static struct {
  struct session *page;
  const char *folder, *reports;
} before_attach;

// Gives 1, or 0 if the folder's page cannot be reached from here. Any lock may be held, so it takes none.
EXPORT int lldb_zombie_debugger_attach(const char *folder) {
  KEEP_ERRNO;
  struct session *own_page = session;
  const char *own_folder = session_folder;
  if (!join_session_in(folder)) return 0;
  session->limits |= limits_reached;
  session->budget_bytes = quarantine_budget();
  const char *own_reports = move_reports(session_folder);
  // A debugger that was lost has not given the process back.
  if (!before_attach.page) before_attach = (__typeof__(before_attach)){own_page, own_folder, own_reports};
  publish_to_debugger();
  return 1;
}

EXPORT int lldb_zombie_debugger_detach(void) {
  if (!before_attach.page) return 0;
  is_debuggee = false;
  session = before_attach.page;
  session_folder = before_attach.folder;
  move_reports(before_attach.reports);
  before_attach.page = NULL;
  return 1;
}
