// The system calls and the functions on files whose arguments are checked.
#include "file_calls.h"

#include <stdio.h>
#include <sys/socket.h>

#include "../heap/thread.h"

// clang-format off
CHECKED(ssize_t, write, (int file, const void *from, size_t size), (file, from, size), READS(from, size))
CHECKED(ssize_t, pwrite, (int file, const void *from, size_t size, off_t at), (file, from, size, at), READS(from, size))
CHECKED(ssize_t, read, (int file, void *to, size_t size), (file, to, size), WRITES(to, size))
CHECKED(ssize_t, pread, (int file, void *to, size_t size, off_t at), (file, to, size, at), WRITES(to, size))
CHECKED(ssize_t, send, (int file, const void *from, size_t size, int flags), (file, from, size, flags), READS(from, size))
CHECKED(ssize_t, recv, (int file, void *to, size_t size, int flags), (file, to, size, flags), WRITES(to, size))
CHECKED(ssize_t, sendto, (int file, const void *from, size_t size, int flags, const void *peer, socklen_t length), (file, from, size, flags, peer, length), READS(from, size), READS(peer, length))
CHECKED(ssize_t, recvfrom, (int file, void *to, size_t size, int flags, void *peer, socklen_t *length), (file, to, size, flags, peer, length), WRITES(to, size), WRITES(peer, 1))
CHECKED(int, connect, (int file, const void *peer, socklen_t length), (file, peer, length), READS(peer, length))
CHECKED(int, bind, (int file, const void *name, socklen_t length), (file, name, length), READS(name, length))
CHECKED(int, setsockopt, (int file, int level, int name, const void *value, socklen_t length), (file, level, name, value, length), READS(value, length))

CHECKED(int, access, (const char *path, int mode), (path, mode), STRING(path))
CHECKED(int, chdir, (const char *path), (path), STRING(path))
CHECKED(int, chmod, (const char *path, mode_t mode), (path, mode), STRING(path))
CHECKED(int, mkdir, (const char *path, mode_t mode), (path, mode), STRING(path))
CHECKED(int, rmdir, (const char *path), (path), STRING(path))
CHECKED(int, unlink, (const char *path), (path), STRING(path))
CHECKED(int, remove, (const char *path), (path), STRING(path))
CHECKED(int, rename, (const char *from, const char *to), (from, to), STRING(from), STRING(to))
CHECKED(int, link, (const char *from, const char *to), (from, to), STRING(from), STRING(to))
CHECKED(int, symlink, (const char *from, const char *to), (from, to), STRING(from), STRING(to))
CHECKED(ssize_t, readlink, (const char *path, char *to, size_t size), (path, to, size), STRING(path), WRITES(to, size))
CHECKED(int, system, (const char *command), (command), STRING(command))

CHECKED(FILE *, fopen, (const char *path, const char *mode), (path, mode), STRING(path), STRING(mode))
CHECKED(int, puts, (const char *text), (text), STRING(text))
CHECKED(char *, fgets, (char *to, int room, FILE *file), (to, room, file), WRITES(to, room > 0), READS(file, room > 1))
CHECKED(size_t, fwrite, (const void *from, size_t size, size_t count, FILE *file), (from, size, count, file), READS(from, size && count), WRITES(file, size && count))
CHECKED(size_t, fread, (void *to, size_t size, size_t count, FILE *file), (to, size, count, file), WRITES(to, size && count), READS(file, size && count))
// clang-format on

// A list that cannot be read is the system's to refuse.
static bool can_read_list(const void *list, size_t size) {
  uintptr_t start = (uintptr_t)list;
  struct slot slot = slot_at(start);
  if (slot.block && slot.block->state == BLOCK_LIVE && start - slot.start + size <= block_size(slot)) return true;
  uintptr_t here = (uintptr_t)__builtin_frame_address(0), top = own_thread() ? own_thread()->memos.stack_top : 0;
  if (start > here && start < top && top - start >= size && top - here < 8 * MB) return true;
  return os_is_readable(start) && os_is_readable(start + size - 1);
}

void check_parts(struct opened_blocks *call, const char *function, const struct iovec *parts, size_t count,
                 enum access access) {
  enum { MOST_PARTS = 1024 };
  check_use(call, function, READS(parts, count));
  if (count == 0 || count > MOST_PARTS || !can_read_list(parts, count * sizeof *parts)) return;
  for (const struct iovec *part = parts; part < parts + count; part++)
    check_use(call, function, (struct use){part->iov_base, part->iov_len != 0, access});
}

static void check_message(struct opened_blocks *call, const char *function, const struct msghdr *message,
                          enum access access) {
  check_use(call, function, READS(message, 1));
  if (!can_read_list(message, sizeof *message)) return;
  check_use(call, function, (struct use){message->msg_name, message->msg_namelen != 0, access});
  check_use(call, function, (struct use){message->msg_control, message->msg_controllen != 0, access});
  check_parts(call, function, message->msg_iov, (size_t)message->msg_iovlen, access);
}

REPLACE(ssize_t, sendmsg, (int file, const struct msghdr *message, int flags), (file, message, flags)) {
  CALL(call);
  check_message(&call, "sendmsg", message, ACCESS_READ);
  return ORIGINAL(sendmsg)(file, message, flags);
}

REPLACE(ssize_t, recvmsg, (int file, struct msghdr *message, int flags), (file, message, flags)) {
  CALL(call);
  check_message(&call, "recvmsg", message, ACCESS_WRITE);
  return ORIGINAL(recvmsg)(file, message, flags);
}

CHECKED_PARTS(writev, (int file, const struct iovec *parts, int count), (file, parts, count), ACCESS_READ)
CHECKED_PARTS(readv, (int file, const struct iovec *parts, int count), (file, parts, count), ACCESS_WRITE)
