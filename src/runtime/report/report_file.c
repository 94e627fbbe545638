#include "report_file.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "../os/os.h"
#include "../os/pages.h"
#include "../os/session.h"

static const char *report_folder = ".";
static struct text report_path = TEXT_ON_STACK(PATH_ROOM + 300);
static bool report_is_stored;
static size_t length_printed;

void set_report_folder(const char *folder) {
  KEEP_ERRNO;
  char current[PATH_ROOM];
  struct text path = TEXT_ON_STACK(PATH_ROOM);
  if (*folder != '/' && getcwd(current, sizeof current)) text_format(&path, "%s%s", current, *folder ? "/" : "");
  text_format(&path, "%s", folder);
  report_folder = path.length ? keep_text(text_string(&path)) : ".";
}

void choose_report_folder(void) {
  const char *folder = *session_folder ? session_folder : getenv("LLDB_ZOMBIE_REPORTS");
  set_report_folder(folder ? folder : "");
}

void forget_report_file(void) {
  text_clear(&report_path);
  report_is_stored = false;
  length_printed = 0;
}

const char *move_reports(const char *folder) {
  const char *before = report_folder;
  report_folder = folder;
  forget_report_file();
  return before;
}

const char *report_file_path(void) { return report_is_stored ? text_string(&report_path) : NULL; }

// Going over the limit would end the program with SIGXFSZ.
static bool fits_file_size_limit(size_t size) {
  struct rlimit limit;
  return getrlimit(RLIMIT_FSIZE, &limit) != 0 || size <= limit.rlim_cur;
}

bool write_file_whole(const char *path, const struct text *lines, const struct text *end) {
  static char room[PATH_ROOM + 320];
  struct text draft_path = {room, .room = sizeof room, .fixed = true};
  text_format(&draft_path, "%s.part", path);
  const char *draft = text_string(&draft_path);
  unlink(draft);
  int file = fits_file_size_limit(lines->length + end->length)
                 ? open(draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0644)
                 : -1;
  if (file < 0) return false;
  bool written = text_write(lines, file) && text_write(end, file);
  if (close(file) == 0 && written && rename(draft, path) == 0) return true;
  unlink(draft);
  return false;
}

// An earlier process with the same name and id keeps its report.
static void choose_report_path(void) {
  char name[64] = {0};
  const char *process = os_process_name();
  for (size_t index = 0; process[index] && index < sizeof name - 1; index++)
    name[index] = (char)((uint8_t)process[index] < ' ' || process[index] == '/' ? '_' : process[index]);
  for (int copy = 1; copy == 1 || (copy < 1000 && access(text_string(&report_path), F_OK) == 0); copy++) {
    text_clear(&report_path);
    text_format(&report_path, copy == 1 ? "%s/%s-%i.zombie" : "%s/%s-%i-%i.zombie", report_folder, name, getpid(),
                copy);
  }
}

void store_report_file(const struct text *lines, const struct text *end, bool last) {
  if (!report_path.length) choose_report_path();
  report_is_stored = write_file_whole(text_string(&report_path), lines, end);
  if (report_is_stored || (length_printed && (!last || length_printed == lines->length))) return;

  length_printed = lines->length;
  struct text notice = {0};
  text_format(&notice,
              "lldb-zombie: a report cannot be written in %p. Save the lines from {\"lldbZombieReport\" to "
              "{\"end\":true} as a .zombie file:\n",
              report_folder);
  // One write, so that other processes' output does not come between the lines.
  text_append(&notice, lines->bytes, lines->length);
  text_append(&notice, end->bytes, end->length);
  text_write(&notice, STDERR_FILENO);
  unmap_pages(notice.bytes, notice.room);
}
