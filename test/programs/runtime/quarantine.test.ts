import { describe, expect, it } from 'vitest';
import { runProgram } from '../../support/programs';
import { buildSnippet, watch } from '../../support/runtime';

const NO_GUARD = ['--guard', 'off'];

describe('the fill', () => {
  const program = buildSnippet(`int main(void) {
    uint64_t *block = malloc(32);
    printf("%016lx ", block[1]); block[1] = 7; free(block); printf("%016lx", block[1]);
  }`);
  it.each([
    ['plain', /^a{16} 5{16}$/],
    ['traceable', /^aaaa(?!a{8})(\w{8})aaaa 5555(\1)5555$/],
    ['off', / 0{15}7$/],
  ])('is %s', async (scribble, pattern) => {
    expect((await watch(program, [...NO_GUARD, '--scribble', scribble])).stdout).toMatch(pattern);
  });

  it('gives no block once the slot has been used again', async () => {
    const code = `int main(void) {
      long *stale = NULL;
      for (int i = 0; i < 400000; i++) { long **block = malloc(64); free(block); if (i == 100000) stale = block[2]; }
      return *stale;
    }`;
    const { findings } = await watch(buildSnippet(code), [...NO_GUARD, '--quarantine-mb', '1']);
    expect(findings).toMatchObject([{ kind: 'use-after-free' }]);
    expect([findings[0].allocated, findings[0].freed, findings[0].size]).toEqual([undefined, undefined, undefined]);
  });

  it('is checked as a block leaves quarantine', async () => {
    const code = `int main(void) {
      for (int i = 0; i < 400000; i++) { char *block = malloc(72); free(block); if (i == 100000) block[70] = 1; }
      _exit(0);
    }`;
    const { findings } = await watch(buildSnippet(code), [...NO_GUARD, '--quarantine-mb', '1']);
    expect(findings).toMatchObject([{ kind: 'write-after-free', size: 72 }]);
  });

  it('is not taken for damaged when a fork catches it half done', async () => {
    const code = `void *churn(void *none) { for (;;) free(malloc(900000)); }
      int main(void) {
        pthread_t thread; pthread_create(&thread, NULL, churn, NULL);
        for (int i = 0; i < 40; i++) { if (fork() == 0) exit(0); wait(NULL); }
      }`;
    expect((await watch(buildSnippet(code), [...NO_GUARD, '--quarantine-mb', '4'])).findings).toEqual([]);
  });

  it('is traced from a call through a field that was never set', async () => {
    const code = `struct job { long id; void (*run)(void); };
      __attribute__((noinline)) int start(struct job *job) { job->run(); return 1; }
      int main(void) { struct job *volatile job = malloc(sizeof *job); return start(job); }`;
    const { findings } = await watch(buildSnippet(code, { flags: ['-O2'] }));
    expect(findings).toMatchObject([{ kind: 'uninitialized-use', size: 16 }]);
  });

  it('is not taken for certain misuse where the block below was overrun', async () => {
    const code = `int main(void) {
      char *below = malloc(208), *above = malloc(208);
      free(above);
      memset(below, 1, above - below + 4);
    }`;
    const { findings } = await watch(buildSnippet(code), NO_GUARD);
    expect(findings).toMatchObject([{ certainty: 'likely' }]);
  });
});

describe('the limits', () => {
  const readAfterFree = buildSnippet(`int main(int count, char **args) {
    volatile char *block = malloc(atoi(args[1]));
    free(block);
    if (fork() == 0) _exit(block[0] * 0);
    wait(NULL);
  }`);

  it('do not hold a block over maxBlockKb, and say so', async () => {
    const held = await watch([readAfterFree, '3000'], ['--max-block-kb', '3']);
    const letGo = await watch([readAfterFree, '3000'], ['--max-block-kb', '2']);
    expect([held.findings.length, letGo.findings.length]).toEqual([1, 0]);
    expect(letGo.notes).toContain('maxBlockKb');
  });

  it('guard a large block too', async () => {
    expect((await watch([readAfterFree, '900000'])).findings).toMatchObject([{ kind: 'use-after-free', size: 900000 }]);
  });

  it('let go of a block that is older than maxAgeSeconds', async () => {
    const program = buildSnippet(`int main(void) {
      void *first = malloc(3000); free(first);
      usleep(2100000);
      free(malloc(8));
      return malloc(3000) == first ? 7 : 0;
    }`);
    const runs = await Promise.all(
      [['--max-age-seconds', '1'], []].map((age) => watch(program, [...NO_GUARD, ...age])),
    );
    expect(runs.map(({ status }) => status)).toEqual([7, 0]);
  });

  it("keep a rare site's block through a busy site's flood, with no guard to help", async () => {
    const code = `int main(void) {
      long **settings = malloc(200); free(settings);
      for (int i = 0; i < 500000; i++) free(malloc(200));
      return *settings[3];
    }`;
    const { findings } = await watch(buildSnippet(code), [...NO_GUARD, '--quarantine-mb', '8']);
    expect(findings).toMatchObject([{ certainty: 'certain', freed: { frames: { 0: { line: 2 } } } }]);
  });

  it('give memory back to a program that only just fits under ulimit -v', async () => {
    const program = buildSnippet(`int main(void) {
      for (int i = 0; i < 600000; i++) free(malloc(500));
      puts(malloc(340 << 20) ? "fits" : "does not fit");
    }`);
    const command = ['sh', '-c', 'ulimit -v 400000; exec "$0"', program];
    expect((await runProgram(command[0], command.slice(1))).stdout).toBe('fits\n');
    const result = await watch(command);
    expect([result.stdout, result.findings]).toEqual(['fits\n', []]);
    expect(result.notes).toContain('Memory ran short');
  });

  it("hold less as the control group's limit comes near", async () => {
    const program = buildSnippet(`int main(void) {
      void *seen = NULL;
      for (int i = 0; i < 100000; i++) { void *block = malloc(500); if (block == seen) return 7; if (i == 50000) seen = block; free(block); }
    }`);
    // A private mount stands in for the kernel's files, in both versions' places.
    const inGroup = `mount -t tmpfs none /sys/fs/cgroup && cd /sys/fs/cgroup && mkdir memory &&
      echo 900000000 | tee memory.max >memory/memory.limit_in_bytes &&
      printf 'anon %s\\ntotal_rss %s\\n' $1 $1 | tee memory.stat >memory/memory.stat && exec "$0"`;
    const using = (bytes: string) => watch(['unshare', '-rm', 'sh', '-c', inGroup, program, bytes], NO_GUARD);
    expect([(await using('1000')).status, (await using('890000000')).status]).toEqual([0, 7]);
  });

  it('do not make growing a buffer byte by byte take quadratic time', async () => {
    const code = `int main(void) {
      char *text = NULL; int moves = 0;
      for (int size = 1; size < 3000000; size++) { char *moved = realloc(text, size); moves += moved != text; text = moved; }
      return moves > 3000;
    }`;
    expect((await watch(buildSnippet(code))).status).toBe(0);
  });
});

describe('a bad free', () => {
  it.each([
    ['a local', 'char text[8]; free(text);', 'invalid-free'],
    ['a global', 'static char text[8]; free(text);', 'invalid-free'],
    ['a block too large to hold, again', 'void *block = malloc(3 << 20); free(block); free(block);', 'double-free'],
    ['a made-up address', 'free((void *)0x12340);', 'invalid-free'],
    ['a freed block, through realloc', 'void *block = malloc(8); free(block); realloc(block, 9);', 'double-free'],
    ['a pointer read from a freed block', 'void **block = malloc(8); free(block); free(*block);', 'use-after-free'],
  ])('of %s', async (_, body, kind) => {
    const { findings } = await watch(buildSnippet(`int main(void) { ${body} }`), NO_GUARD);
    expect(findings).toMatchObject([{ kind }]);
  });

  it("is not claimed of a block from the C library's own allocator", async () => {
    const code =
      'void *__libc_malloc(size_t); int main(void) { free(realloc(__libc_malloc(40), 90)); free(__libc_malloc(9)); }';
    expect(await watch(buildSnippet(code))).toMatchObject({ findings: [], status: 0 });
  });
});
