#include "session.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "os.h"
#include "pages.h"
#include "text.h"

static struct session private_session;
struct session *session = &private_session;
const char *session_folder = "";
bool is_debuggee;
uint32_t limits_reached;

static struct session *map_session(const char *folder) {
  struct text path = TEXT_ON_STACK(PATH_ROOM);
  text_format(&path, "%s/session", folder);
  int file = open(text_string(&path), O_RDWR | O_CLOEXEC);
  if (file < 0) return NULL;
  struct stat about;
  bool whole = fstat(file, &about) == 0 && about.st_size == SESSION_SIZE;
  struct session *page = whole ? mmap(NULL, SESSION_SIZE, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0) : MAP_FAILED;
  close(file);
  if (page == MAP_FAILED) return NULL;
  if (page->magic == SESSION_MAGIC && page->version == SESSION_VERSION) return page;
  unmap_pages(page, SESSION_SIZE);
  return NULL;
}

void join_session(void) { join_session_in(getenv("LLDB_ZOMBIE_SESSION")); }

bool join_session_in(const char *folder) {
  KEEP_ERRNO;
  struct session *page = folder ? map_session(folder) : NULL;
  if (!page) return false;
  session = page;
  session_folder = keep_text(folder);
  is_debuggee = page->under_debugger && os_is_debugged();
  bool is_launched = !page->parent_pid || getppid() == page->parent_pid;
  if (page->under_debugger ? is_debuggee : is_launched) page->main_pid = getpid();
  // After an exec or a restart, the figures are those of a program that has gone.
  if (is_debuggee) {
    page->class_count = 0;
    page->held_bytes = page->held_blocks = 0;
  }
  return true;
}

void note_limit(enum limit limit) {
  uint32_t bit = 1U << limit;
  if (limits_reached & bit) return;
  __atomic_or_fetch(&limits_reached, bit, __ATOMIC_RELAXED);
  __atomic_or_fetch(&session->limits, bit, __ATOMIC_RELAXED);
}
