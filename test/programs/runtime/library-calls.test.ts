import { describe, expect, it } from 'vitest';
import { buildSnippet, watch } from '../../support/runtime';

const HEADERS = '#include <fcntl.h>\n#include <sys/socket.h>\n#include <sys/uio.h>\n#line 1\n';

/** Each is given a block of its own. */
const CALLS = [
  ['strlen', 'read', 'strlen(dead)'],
  ['strcmp', 'read', 'strcmp(live, dead)'],
  ['memcpy', 'read', 'memcpy(live, dead + 3, size)'],
  ['memset', 'written to', 'memset(dead, 0, size)'],
  ['strcpy', 'written to', 'strcpy(dead, word)'],
  ['strtol', 'read', 'strtol(dead, NULL, 10)'],
  ['snprintf', 'read', 'snprintf(live, size, "%5.1f %Lf %lld%% %*d %.3s", 1.0, 2.0L, 3LL, 4, 5, dead)'],
  ['snprintf', 'read', 'snprintf(live, size, "%2$.*3$s %1$f", 1.0, dead, 2)'],
  ['snprintf', 'written to', 'snprintf(dead, size, "%d", 1)'],
  ['fwrite', 'read', 'fwrite(dead, 1, size, fopen("/dev/null", "w"))'],
  ['fputs', 'read', 'fputs(dead, stdin)'],
  ['setsockopt', 'read', 'setsockopt(pair[0], SOL_SOCKET, SO_KEEPALIVE, dead, 4)'],
  ['write', 'read', 'write(pair[0], dead, size)'],
  ['send', 'read', 'send(pair[0], dead, size, 0)'],
  ['writev', 'read', 'writev(pair[0], (struct iovec[]){{live, 1}, {dead, 1}}, 2)'],
  ['sendmsg', 'read', 'sendmsg(pair[0], &(struct msghdr){.msg_iov = &(struct iovec){dead, 1}, .msg_iovlen = 1}, 0)'],
  ['read', 'written to', 'read(pair[1], dead, size)'],
  ['open', 'read', 'open(dead, O_RDONLY)'],
];

const PROGRAM = `${HEADERS}int main(int count, char **args) { int pair[2]; socketpair(AF_UNIX, SOCK_STREAM, 0, pair);
  char live[64] = "", *volatile dead, *volatile word = "word"; volatile size_t size = 8; volatile long result;
${CALLS.map(([, , call]) => `free(dead = calloc(1, 40)); result = (long)${call};`).join('\n')}
  char bytes[64]; printf("%ld", (long)read(pair[1], bytes, sizeof bytes));
}`;

describe.each([
  ['guarded', [], ['-fno-builtin']],
  ['with no guard', ['--guard', 'off'], ['-fno-builtin']],
  ['with no guard and no fill', ['--guard', 'off', '--scribble', 'off'], ['-fno-builtin']],
  ['in a fortified program', ['--guard', 'off'], ['-O1', '-D_FORTIFY_SOURCE=2', '-D_FILE_OFFSET_BITS=64']],
])('a freed block that is given to the C library, %s,', (_, options, flags) => {
  it('is found at each call, which then does its work', async () => {
    const program = buildSnippet(PROGRAM, { flags, compiler: 'gcc' });
    const { findings, stdout } = await watch(program, ['--keep-going', ...options]);
    const found = findings.map(({ message, access }) => {
      const [, verb, name] = /^A freed 40-byte block .* was (read|written to).* by (\w+)$/.exec(message) ?? [];
      return [name, verb, access.frames.find((frame) => frame.function === 'main').line - 3];
    });
    expect(found).toEqual(CALLS.map(([name, verb], index) => [name, verb, index]));
    expect(stdout).toBe('11');
  });
});

it('a freed block that a call does not follow is no finding', async () => {
  const program = buildSnippet(
    `${HEADERS}int main(void) {
      char *dead = malloc(32), live[99]; free(dead);
      memcpy(live, dead, 0); strncmp(dead, "a", 0); write(1, dead, 0); snprintf(dead, 0, "a");
      snprintf(live, sizeof live, "%p %.0s %.*s %%s %lx", dead, dead, 0, dead, dead);
      printf("%d %d %s", (int)writev(1, (void *)8, 1), (int)write(1, (void *)8, 1), (char *)NULL);
    }`,
    { flags: ['-fno-builtin'] },
  );
  expect(await watch(program)).toMatchObject({ findings: [], stdout: '-1 -1 (null)' });
});

it('a system call still refuses a live block that the program has closed', async () => {
  const program = buildSnippet(`#include <sys/mman.h>
    int main(void) {
      char *page = valloc(4096); int pair[2]; pipe(pair);
      mprotect(page, 4096, PROT_NONE);
      return write(pair[1], page, 1) != -1 || errno != EFAULT;
    }`);
  expect(await watch(program, ['--guard', 'off'])).toMatchObject({ findings: [], status: 0 });
});

it("the first call of a checked function leaves dlerror's text alone", async () => {
  const program = buildSnippet(`#include <dlfcn.h>
    int main(void) { dlopen("no-such.so", RTLD_NOW); char *text = dlerror(); strcasestr("a", text); printf("%.10s", text); }`);
  expect(await watch(program)).toMatchObject({ findings: [], stdout: 'no-such.so' });
});
