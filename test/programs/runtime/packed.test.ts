// Guarded blocks share physical pages, which a fork must part.
import { describe, expect, it } from 'vitest';
import { runCli, runProgram } from '../../support/programs';
import { buildSnippet, watch } from '../../support/runtime';

const ALL = ['--guard', 'all'];

const CELLS = `#include <sys/syscall.h>
  static long *cells[200000], count;
  void fill(char *text) { count = atol(text); for (long i = 0; i < count; i++) cells[i] = calloc(1, 8 + i % 200); }
  long add(long amount) { long sum = 0; for (long i = 0; i < count; i++) sum += *cells[i] += amount; return sum; }
#line 1
`;

const FORKS = buildSnippet(`${CELLS}
  void in_child(void) { *cells[count - 1] += 7; }
  __attribute__((constructor)) void early(void) { pthread_atfork(NULL, NULL, in_child); }
  int main(int argc, char **args) {
    fill(args[1]);
    for (int round = 1; round <= 2; round++) {
      int go[2]; pipe(go); fflush(stdout);
      if ((*args[2] == 'f' ? fork() : *args[2] == '_' ? _Fork() : syscall(SYS_fork)) == 0) {
        read(go[0], &go[1], 1);
        dprintf(1, "child %ld\\n", add(1000)); _exit(0);
      }
      long sum = add(round);
      write(go[1], "", 1); wait(NULL);
      printf("parent %ld %ld\\n", sum, add(0));
    }
  }`);

const USED_IN_CHILD = buildSnippet(`${CELLS}
  int main(int argc, char **args) {
    fill(args[1]); free(cells[count - 5]);
    if (fork() == 0) _exit(*cells[count - 5]);
    wait(NULL);
    return *cells[count - 5];
  }`);

const CHURN = buildSnippet(`static _Atomic int is_done;
  void *work(void *seed) {
    unsigned char *blocks[500] = {0}; unsigned sizes[500], state = (long)seed;
    for (int i = 0; i < 12000 || !is_done; i++) {
      int at = rand_r(&state) % 500;
      for (unsigned byte = 0; blocks[at] && byte < sizes[at]; byte++) if (blocks[at][byte] != at % 256) _exit(3);
      free(blocks[at]);
      sizes[at] = rand_r(&state) % (i % 50 ? 300 : 5000);
      blocks[at] = memset(malloc(sizes[at]), at, sizes[at]);
    }
    return NULL;
  }
  int main(void) {
    pthread_t threads[3]; int status, failed = 0;
    for (long i = 0; i < 3; i++) pthread_create(&threads[i], NULL, work, (void *)i);
    for (int i = 0; i < 4; i++) { usleep(30000); if (fork() == 0) is_done = 1, exit(work(NULL) != NULL); wait(&status); failed |= status; }
    is_done = 1;
    for (int i = 0; i < 3; i++) pthread_join(threads[i], NULL);
    return failed != 0;
  }`);

describe.each([
  ['guard regions', ''],
  ['no guard regions', 'mprotect'],
  ['the oldest kernel', 'oldest'],
])('with %s', (_, method) => {
  const env = { LLDB_ZOMBIE_GUARD_METHOD: method };

  it.each([
    ['few', '3000'],
    ['many', '60000'],
  ])("a child and its parent have %s blocks each, and do not see each other's writes", async (_, count) => {
    const { stdout, findings } = await watch([FORKS, count, 'fork'], ALL, { env });
    expect([stdout, findings]).toEqual([(await runProgram(FORKS, [count, 'fork'])).stdout, []]);
  });

  it.each(['3000', '60000'])('a block among %s that was freed before a fork is closed on both sides', async (count) => {
    const { findings } = await watch([USED_IN_CHILD, count], ALL, { env });
    expect(findings).toMatchObject([{ kind: 'use-after-free' }, { kind: 'use-after-free' }]);
  });

  it("threads and forks leave each other's blocks whole as slots are used again", async () => {
    const { status, report } = await watch(CHURN, [...ALL, '--quarantine-mb', '2'], { env });
    expect([status, report.findings]).toEqual([0, []]);
  });
});

it.each(['_Fork', 'syscall'])('%s, which runs no handlers, parts the blocks too', async (way) => {
  expect((await watch([FORKS, '3000', way])).stdout).toBe((await runProgram(FORKS, ['3000', way])).stdout);
});

it('a parent that forks often keeps what it has written, and its dead blocks stay closed', async () => {
  const program = buildSnippet(`${CELLS} int main(void) {
    fill("3000");
    for (int round = 0; round < 40; round++) {
      if (fork() == 0) _exit(add(1) == 0);
      wait(NULL);
      if (round == 0) free(cells[--count]);
      for (long i = 0; i < count; i++) if (*cells[i] >= 0 && i % 50 == round) *cells[i] = 2;
    }
    dprintf(1, "%ld", add(0));
    return *cells[count];
  }`);
  expect(await watch(program)).toMatchObject({ stdout: '4800', findings: [{ kind: 'use-after-free' }] });
});

it('with no guard regions, the latest of many scattered frees is guarded, and the report says what was let go', async () => {
  const program = buildSnippet(`${CELLS}
    #include <sys/mman.h>
    int main(void) {
      fill("200000");
      for (long i = 0; i < count; i += 3) free(cells[i]);
      char *pages = mmap(NULL, 30000L * 4096, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
      for (long i = 0; i < 30000; i += 2) if (mprotect(pages + i * 4096, 4096, PROT_READ)) return 1;
      return *cells[199998];
    }`);
  const { report, notes } = await watch(program, ALL, { env: { LLDB_ZOMBIE_GUARD_METHOD: 'mprotect' } });
  expect(report).toMatchObject({ findings: [{ kind: 'use-after-free' }], coverage: { freed: 66667, guarded: 66667 } });
  expect(notes).toContain('let go early');
});

it('guard all says so where it has to stop', async () => {
  const program = buildSnippet(`${CELLS} int main(void) { fill("50000"); free(cells[49999]); }`);
  const limited = ['sh', '-c', 'ulimit -v 300000; exec "$0"', program];
  const { status, stderr } = await runCli(['run', '--no-debugger', ...ALL, ...limited]);
  expect([status, stderr]).toEqual([0, expect.stringContaining('Guard pages ran out although guard is all')]);
  expect(stderr).toMatch(/the others would be missed\.$/m);
});

it('a program that limits its own address space still has room', async () => {
  const program = buildSnippet(`${CELLS}
    #include <sys/resource.h>
    int main(void) {
      fill("3000");
      setrlimit(RLIMIT_AS, &(struct rlimit){200 << 20, 200 << 20});
      printf("%d %ld", malloc(100 << 20) != NULL, add(1));
    }`);
  expect(await watch(program)).toMatchObject({ stdout: '1 3000', findings: [] });
});

it('leaves the program no file descriptor to notice or to close', async () => {
  const program = buildSnippet(`${CELLS}
    #include <fcntl.h>
    int main(void) { fill("3000"); for (int file = 3; file < 5000; file++) if (fcntl(file, F_GETFD) >= 0) printf("%d ", file); }`);
  expect((await watch(program)).stdout).toBe((await runProgram(program)).stdout);
});

it("a child's write to a block that its parent freed is found as the child exits", async () => {
  const program = buildSnippet(`int main(void) {
    char *blocks[3000];
    for (int i = 0; i < 3000; i++) blocks[i] = malloc(200);
    for (int i = 0; i < 3000; i++) free(blocks[i]);
    if (fork() == 0) blocks[1234][199] = 1, exit(0);
    wait(NULL);
  }`);
  expect((await watch(program, ['--guard', 'off'])).findings).toMatchObject([{ kind: 'write-after-free', size: 200 }]);
});
