// The checked functions that only Linux has, and the variants that glibc's headers turn the usual ones into.
#include <stdio.h>
#include <sys/types.h>

#include "../file_calls.h"
#include "../print_calls.h"

enum { EPOLL_REMOVAL = 2 };

// NOLINTBEGIN(bugprone-reserved-identifier)
// clang-format off
// On Linux an optional argument is passed as any other is.
CHECKED(int, open, (const char *path, int flags, mode_t mode), (path, flags, mode), STRING(path))
CHECKED(int, openat, (int folder, const char *path, int flags, mode_t mode), (folder, path, flags, mode), STRING(path))
CHECKED(int, unlinkat, (int folder, const char *path, int flags), (folder, path, flags), STRING(path))
CHECKED(int, mkdirat, (int folder, const char *path, mode_t mode), (folder, path, mode), STRING(path))
CHECKED(int, faccessat, (int folder, const char *path, int mode, int flags), (folder, path, mode, flags), STRING(path))
CHECKED(int, epoll_ctl, (int set, int change, int file, void *event), (set, change, file, event), READS(event, change != EPOLL_REMOVAL))
CHECKED(int, epoll_wait, (int set, void *events, int room, int time), (set, events, room, time), WRITES(events, room > 0))
CHECKED(ssize_t, getrandom, (void *to, size_t size, unsigned flags), (to, size, flags), WRITES(to, size))
CHECKED(void *, opendir, (const char *path), (path), STRING(path))
CHECKED(int, execve, (const char *path, char **list, char **variables), (path, list, variables), STRING(path), READS(list, 1))
CHECKED(int, execv, (const char *path, char **list), (path, list), STRING(path), READS(list, 1))
CHECKED(int, execvp, (const char *path, char **list), (path, list), STRING(path), READS(list, 1))
CHECKED(int, poll, (void *files, size_t count, int time), (files, count, time), WRITES(files, count))
CHECKED(void *, mempcpy, (void *to, const void *from, size_t size), (to, from, size), READS(from, size), WRITES(to, size))
CHECKED(void *, memrchr, (const void *bytes, int byte, size_t size), (bytes, byte, size), READS(bytes, size))
CHECKED(char *, strchrnul, (const char *text, int letter), (text, letter), STRING(text))
CHECKED_PARTS(pwritev, (int file, const struct iovec *parts, int count, off_t at), (file, parts, count, at), ACCESS_READ)
CHECKED_PARTS(preadv, (int file, const struct iovec *parts, int count, off_t at), (file, parts, count, at), ACCESS_WRITE)

#ifdef __GLIBC__
CHECKED_AS(open, int, open64, (const char *path, int flags, mode_t mode), (path, flags, mode), STRING(path))
CHECKED_AS(openat, int, openat64, (int folder, const char *path, int flags, mode_t mode), (folder, path, flags, mode), STRING(path))
CHECKED_AS(fopen, FILE *, fopen64, (const char *path, const char *mode), (path, mode), STRING(path), STRING(mode))
CHECKED_AS(pwrite, ssize_t, pwrite64, (int file, const void *from, size_t size, off_t at), (file, from, size, at), READS(from, size))
CHECKED_AS(pread, ssize_t, pread64, (int file, void *to, size_t size, off_t at), (file, to, size, at), WRITES(to, size))
CHECKED_PARTS(pwritev64, (int file, const struct iovec *parts, int count, off_t at), (file, parts, count, at), ACCESS_READ)
CHECKED_PARTS(preadv64, (int file, const struct iovec *parts, int count, off_t at), (file, parts, count, at), ACCESS_WRITE)
CHECKED(int, fputs_unlocked, (const char *text, FILE *file), (text, file), STRING(text), WRITES(file, 1))
CHECKED(size_t, fwrite_unlocked, (const void *from, size_t size, size_t count, FILE *file), (from, size, count, file), READS(from, size && count), WRITES(file, size && count))

#if __GLIBC_PREREQ(2, 33)
CHECKED(int, stat, (const char *path, void *facts), (path, facts), STRING(path), WRITES(facts, 1))
CHECKED(int, lstat, (const char *path, void *facts), (path, facts), STRING(path), WRITES(facts, 1))
CHECKED(int, fstat, (int file, void *facts), (file, facts), WRITES(facts, 1))
CHECKED_AS(fstat, int, fstat64, (int file, void *facts), (file, facts), WRITES(facts, 1))
CHECKED_AS(stat, int, stat64, (const char *path, void *facts), (path, facts), STRING(path), WRITES(facts, 1))
CHECKED_AS(lstat, int, lstat64, (const char *path, void *facts), (path, facts), STRING(path), WRITES(facts, 1))
#endif

#if __GLIBC_PREREQ(2, 38)
CHECKED_AS(strtol, long, __isoc23_strtol, (const char *text, char **end, int base), (text, end, base), STRING(text))
CHECKED_AS(strtoll, long long, __isoc23_strtoll, (const char *text, char **end, int base), (text, end, base), STRING(text))
CHECKED_AS(strtoul, unsigned long, __isoc23_strtoul, (const char *text, char **end, int base), (text, end, base), STRING(text))
CHECKED_AS(strtoull, unsigned long long, __isoc23_strtoull, (const char *text, char **end, int base), (text, end, base), STRING(text))
#endif

// With _FORTIFY_SOURCE.
CHECKED_AS(memcpy, void *, __memcpy_chk, (void *to, const void *from, size_t size, size_t room), (to, from, size, room), READS(from, size), WRITES(to, size))
CHECKED_AS(memmove, void *, __memmove_chk, (void *to, const void *from, size_t size, size_t room), (to, from, size, room), READS(from, size), WRITES(to, size))
CHECKED_AS(memset, void *, __memset_chk, (void *to, int byte, size_t size, size_t room), (to, byte, size, room), WRITES(to, size))
CHECKED_AS(strcpy, char *, __strcpy_chk, (char *to, const char *from, size_t room), (to, from, room), STRING(from), WRITES(to, 1))
CHECKED_AS(stpcpy, char *, __stpcpy_chk, (char *to, const char *from, size_t room), (to, from, room), STRING(from), WRITES(to, 1))
CHECKED_AS(strncpy, char *, __strncpy_chk, (char *to, const char *from, size_t size, size_t room), (to, from, size, room), READS(from, size), WRITES(to, size))
CHECKED_AS(strcat, char *, __strcat_chk, (char *to, const char *from, size_t room), (to, from, room), STRING(from), WRITES(to, 1))
CHECKED_AS(strncat, char *, __strncat_chk, (char *to, const char *from, size_t most, size_t room), (to, from, most, room), READS(from, most), WRITES(to, 1))
CHECKED_AS(read, ssize_t, __read_chk, (int file, void *to, size_t size, size_t room), (file, to, size, room), WRITES(to, size))
CHECKED_AS(recv, ssize_t, __recv_chk, (int file, void *to, size_t size, size_t room, int flags), (file, to, size, room, flags), WRITES(to, size))
CHECKED_AS(open, int, __open_2, (const char *path, int flags), (path, flags), STRING(path))
CHECKED_AS(open, int, __open64_2, (const char *path, int flags), (path, flags), STRING(path))
CHECKED_PRINT(printf, __printf_chk, __vprintf_chk, (int level, const char *format), (level, format), READS(NULL, 0))
CHECKED_PRINT(fprintf, __fprintf_chk, __vfprintf_chk, (FILE *file, int level, const char *format), (file, level, format), WRITES(file, 1))
CHECKED_PRINT(dprintf, __dprintf_chk, __vdprintf_chk, (int file, int level, const char *format), (file, level, format), READS(NULL, 0))
CHECKED_PRINT(sprintf, __sprintf_chk, __vsprintf_chk, (char *to, int level, size_t size, const char *format), (to, level, size, format), WRITES(to, 1))
CHECKED_PRINT(snprintf, __snprintf_chk, __vsnprintf_chk, (char *to, size_t room, int level, size_t size, const char *format), (to, room, level, size, format), WRITES(to, room))
CHECKED_PRINT(asprintf, __asprintf_chk, __vasprintf_chk, (char **result, int level, const char *format), (result, level, format), WRITES(result, 1))
#endif
// clang-format on
// NOLINTEND(bugprone-reserved-identifier)
