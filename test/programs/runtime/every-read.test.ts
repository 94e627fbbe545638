import { describe, expect, it } from 'vitest';
import { casesIn, checkCase } from '../../support/cases';
import { runCli, runForReport } from '../../support/programs';
import { buildSnippet, watch } from '../../support/runtime';

const ALL = ['--guard', 'all'];
const linesOf = (findings) => findings.map(({ access }) => access.frames.find(({ library }) => !library).line);

describe.each([
  ['under the debugger', []],
  ['with no debugger', ['--no-debugger']],
])('%s', (_, flags) => {
  it.each(casesIn('test/read-cases'))(
    '$name is explained',
    async (testCase) => void (await checkCase(testCase, flags)),
  );

  it('keepGoing finds each line that uses a block, and keeps what is written', async () => {
    const program = buildSnippet(`int main(int count, char **args) {
      for (int i = 0; i < 1000; i++) malloc(8);
      long *small = malloc(32), *paged = malloc(4096), *large = malloc(9 << 20), sum = 0;
      free(small), free(paged), free(large);
      small[1] = 40;
      for (int i = 0; i < 3; i++) paged[i] = i;
      large[99999] = small[1];
      printf("%ld ", large[99999] + paged[2]);
      paged[512] = 0;
      strcpy((char *)small, args[1]);
      puts((char *)small);
      return small[3] * 0;
    }`);
    const { stdout, report } = await runForReport([...flags, '--keep-going'], [program, 'end']);
    expect(stdout).toBe('42 end\n');
    expect(linesOf(report.findings)).toEqual([5, 6, 7, 7, 8, 9, 10, 11, 12]);
    expect(report.findings[1].count).toBe(3);
  });

  it('coverage counts the frees of a short run, which are all guarded', async () => {
    const program = buildSnippet('int main(void) { for (int i = 0; i < 20000; i++) free(malloc(i % 300)); }');
    expect((await runForReport(flags, [program])).report.coverage).toEqual({ freed: 20000, guarded: 20000 });
  });
});

describe('a long quiet run', () => {
  const program = buildSnippet(`void *work(void *none) { for (int i = 0; i < 30000; i++) free(malloc(40)); }
    int main(void) { pthread_t thread; work(NULL); if (fork() == 0) exit(!work); wait(NULL); work(NULL); }`);

  it('says how much was watched, and how to watch it all', async () => {
    const { coverage } = (await watch(program)).report;
    expect(coverage.freed).toBe(60000);
    expect(coverage.guarded).toBeLessThan(30000);
    expect((await runCli(['run', '--no-debugger', program])).stderr).toMatch(/of 60,000 freed blocks.*--guard all/);
  });

  it('has no gap where the user has left the blocks out', async () => {
    expect((await watch(program, ['--objects-only'])).report.coverage).toEqual({ freed: 0, guarded: 0 });
  });

  it('is complete with guard all, and says nothing of it', async () => {
    expect((await watch(program, ALL)).report.coverage).toEqual({ freed: 60000, guarded: 60000 });
    expect((await runCli(['run', '--no-debugger', ...ALL, program])).stderr).not.toContain('guard');
  });
});

it('keepGoing comes to an end in a loop over a large dead block, and among threads', async () => {
  const program = buildSnippet(`volatile char *large, *small;
    void *work(void *none) { for (int i = 0; i < 300; i++) small[i % 8]++; }
    int main(void) {
      pthread_t threads[3]; long sum = 0;
      large = malloc(50 << 20), small = malloc(8); free(large), free(small);
      for (int i = 0; i < 3; i++) pthread_create(&threads[i], NULL, work, NULL);
      for (int i = 0; i < 3; i++) pthread_join(threads[i], NULL);
      for (int i = 0; i < 50 << 20; i++) sum += large[i];
      puts("end");
    }`);
  const { stdout, findings } = await watch(program, ['--keep-going']);
  expect([stdout, [...new Set(linesOf(findings))]]).toEqual(['end\n', [2, 8]]);
});

describe('a block over maxBlockKb', () => {
  it('gives its memory back, however many there are', async () => {
    const program = buildSnippet(`#include <sys/resource.h>
      int main(void) {
        char *last; struct rusage usage;
        for (int i = 0; i < 24; i++) free(last = memset(malloc(20 << 20), 1, 20 << 20));
        getrusage(RUSAGE_SELF, &usage);
        return usage.ru_maxrss > 100 << 10 ? 1 : last[12345];
      }`);
    const { findings, notes } = await watch(program);
    expect(findings).toMatchObject([{ kind: 'use-after-free', size: 20 << 20, freed: { frames: { 0: { line: 4 } } } }]);
    expect(notes).not.toContain('maxBlockKb');
  });

  it('leaves nothing in the zeroed block that gets its pages', async () => {
    const program = buildSnippet(`int main(void) {
      free(memset(malloc(1500000), 1, 1500000));
      char *zeroed = calloc(1, 1500000);
      return memchr(zeroed, 1, 1500000) != NULL;
    }`);
    expect(await watch(program)).toMatchObject({ status: 0, findings: [] });
  });
});

it.each([24, 64, 4096, 8192, 131072, 262144, 1 << 22])(
  'a cursor at the end of %i dead bytes is theirs',
  async (size) => {
    const program = buildSnippet(`int main(void) {
    for (int i = 0; i < 1000; i++) malloc(8);
    char *text = malloc(${size}), *cursor = text + ${size}, *next = malloc(${size});
    free(text);
    return cursor[1];
  }`);
    expect((await watch(program)).findings).toMatchObject([{ kind: 'use-after-free', certainty: 'certain', size }]);
  },
);

it('pools are turned off, unless the user has chosen', async () => {
  const show = ['sh', '-c', 'echo "$G_SLICE,$PYTHONMALLOC"'];
  expect((await watch(show)).stdout).toBe('always-malloc,malloc\n');
  expect((await watch(show, [], { env: { G_SLICE: '', PYTHONMALLOC: 'pymalloc' } })).stdout).toBe(',pymalloc\n');
});

it('--fail-on memory passes a suite whose child crashes on purpose, and no other', async () => {
  const program = buildSnippet(`int main(int count, char **args) {
    char *block = count > 1 ? malloc(8) : NULL; free(block);
    if (fork() == 0) return *block;
    wait(NULL);
  }`);
  const runs = [
    watch(program),
    watch(program, ['--fail-on', 'memory']),
    watch([program, 'freed'], ['--fail-on', 'memory']),
  ];
  const outcomes = (await Promise.all(runs)).map(({ status, findings }) => [status, findings[0].kind]);
  expect(outcomes).toEqual([
    [66, 'crash'],
    [0, 'crash'],
    [66, 'use-after-free'],
  ]);
});
