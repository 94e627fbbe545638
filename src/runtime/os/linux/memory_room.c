// How much more memory this process may take: by the machine, its control group and its own limits.
#include <sys/resource.h>

#include "../os.h"
#include "../pages.h"
#include "../text.h"
#include "files.h"

static struct control_group {
  const char *figures;  // the path of its memory.stat
  const char *usage_key;
  size_t limit;
} tightest_group = {.limit = SIZE_MAX};

// A limit may be set on any ancestor. In a container the path may be of the host's tree, of which only the root is
// there.
static void consider_groups(const char *root, const char *group, const char *limit_file, const char *usage_key) {
  for (size_t length = strlen(group) + 1; length-- > 0;) {
    if (group[length] != '/' && group[length] != '\0') continue;
    struct text path = TEXT_ON_STACK(PATH_ROOM);
    text_format(&path, "%s", root);
    text_append(&path, group, length);
    size_t folder_length = path.length;
    text_format(&path, "/%s", limit_file);
    size_t limit = number_in_file(text_string(&path), "", SIZE_MAX);
    if (limit >= tightest_group.limit || limit >> 60) continue;
    path.length = folder_length;
    text_format(&path, "/memory.stat");
    tightest_group.usage_key = usage_key;
    tightest_group.figures = keep_text(text_string(&path));
    STORE(tightest_group.limit, limit);
  }
}

static bool consider_hierarchy(const char *line, void *context) {
  (void)context;
  const char *first_version = strstr(line, ":memory:");
  if (first_version)
    consider_groups("/sys/fs/cgroup/memory", first_version + strlen(":memory:"), "memory.limit_in_bytes", "total_rss ");
  else if (starts_with(line, "0::"))
    consider_groups("/sys/fs/cgroup", line + strlen("0::"), "memory.max", "anon ");
  return true;
}

static void narrow(struct memory_room *room, size_t limit, size_t used) {
  room->limit = MIN(room->limit, limit);
  room->left = MIN(room->left, limit > used ? limit - used : 0);
}

static void narrow_by_resource(struct memory_room *room, int resource, const char *usage_key) {
  struct rlimit limit;
  if (getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
    narrow(room, limit.rlim_cur, number_in_file("/proc/self/status", usage_key, 0) * KB);
}

struct memory_room os_memory_room(void) {
  KEEP_ERRNO;
  static size_t machine_bytes;
  size_t unknown = SIZE_MAX / 4 / KB;
  if (!machine_bytes) {
    each_line("/proc/self/cgroup", consider_hierarchy, NULL);
    machine_bytes = number_in_file("/proc/meminfo", "MemTotal:", unknown) * KB;
  }
  struct memory_room room = {machine_bytes, number_in_file("/proc/meminfo", "MemAvailable:", unknown) * KB};
  // The page cache is left out of the usage: the kernel drops it before it ends a process.
  if (LOAD(tightest_group.limit) != SIZE_MAX)
    narrow(&room, tightest_group.limit, number_in_file(tightest_group.figures, tightest_group.usage_key, 0));
  narrow_by_resource(&room, RLIMIT_AS, "VmSize:");
  narrow_by_resource(&room, RLIMIT_DATA, "VmData:");
  return room;
}
