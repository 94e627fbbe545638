#include "files.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "../os.h"

void each_line(const char *path, bool (*visit)(const char *line, void *context), void *context) {
  KEEP_ERRNO;
  long file = syscall(SYS_openat, AT_FDCWD, path, O_RDONLY | O_CLOEXEC);
  if (file < 0) return;
  char part[512], line[PATH_ROOM + 128];
  size_t length = 0;
  bool go_on = true;
  for (long count; go_on && (count = syscall(SYS_read, file, part, sizeof part)) > 0;) {
    for (long index = 0; go_on && index < count; index++) {
      if (part[index] != '\n') {
        if (length < sizeof line - 1) line[length++] = part[index];
        continue;
      }
      line[length] = '\0';
      length = 0;
      go_on = visit(line, context);
    }
  }
  syscall(SYS_close, file);
}

struct wanted_number {
  const char *key;
  size_t number;
};

static bool look_for_number(const char *line, void *context) {
  struct wanted_number *wanted = context;
  if (!starts_with(line, wanted->key)) return true;
  const char *digits = line + strcspn(line, "0123456789");
  if (*digits) wanted->number = strtoull(digits, NULL, 10);
  return false;
}

size_t number_in_file(const char *path, const char *key, size_t otherwise) {
  struct wanted_number wanted = {key, otherwise};
  each_line(path, look_for_number, &wanted);
  return wanted.number;
}
