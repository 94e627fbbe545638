import { describe, expect, test } from 'vitest';
import { checkCase, expectLocated, readCase } from '../../support/cases';
import { casePath, compile, lineOf, runForReport } from '../../support/programs';
import { ENGINE, marked, source } from './support';

/** This engine does not see malloc, so it knows neither where a block came from nor what size was asked for. */
function caseWithoutAllocation(name: string) {
  const testCase = readCase(casePath(name));
  delete testCase.marks.alloc;
  delete testCase.expected?.size;
  return testCase;
}

describe('the one-bug programs', () => {
  test.each([
    'zombie-many-threads.m',
    'catcher-own-root-class.m',
    'history-missing-retain.m',
    'scribble-virtual-call.cpp',
    'crash-null.c',
    'clean-allocators.c',
    'clean-own-signal-handler.c',
  ])('%s', (name) => checkCase(caseWithoutAllocation(name), ENGINE));

  test('a write that is found at exit, in a program that calls free with no stub', () =>
    checkCase(caseWithoutAllocation('scribble-write.c'), ENGINE, ['-fno-plt']));

  test('a static program falls back to this engine, and the report says why and what it cannot see', async () => {
    const { report } = await checkCase(caseWithoutAllocation('scribble-next-pointer.c'), [], ['-static']);
    expect(report.engine).toBe('breakpoints');
    expect(report.notes.join('\n')).toMatch(/statically linked[^]*does not see plain memory.*native Swift objects/);
  });
});

test('with keepGoing each message gives zero, and a class that is named has its allocation stack', async () => {
  const path = source('keep-going.m');
  const { report, stdout } = await runForReport([...ENGINE, '--keep-going', '--classes', 'Sh*'], [compile(path)]);
  expect(stdout).toBe('0 0.0 0.0\n');
  expect(report.findings.map(({ kind, selector, count }) => `${kind} ${selector} ${count}`)).toEqual(
    ['sides 3', 'area 1', 'frame 1', 'release 1'].map((rest) => `zombie-message ${rest}`),
  );
  expectLocated(marked(path, 'alloc', 'free', 'use'), report.findings[0]);
});

test.each(['million-frees.c', 'million-objects.m'])('%s: the busy site is dropped and named', async (name) => {
  const path = source(name);
  const { report } = await runForReport(ENGINE, [compile(path)]);
  expect(report.findings).toHaveLength(1);
  expectLocated(marked(path, 'free', 'use'), report.findings[0]);
  expect(report.notes.find((note) => note.includes('too busy'))).toContain(`main at ${name}:${lineOf(path, 'busy')}`);
});

test('blocks leave a full quarantine, and their fill is checked as they do', async () => {
  const path = source('eviction.c');
  const { report, stdout } = await runForReport([...ENGINE, '--keep-going', '--quarantine-mb', '1'], [compile(path)]);
  expect(stdout).toBe('within the budget\n');
  expect(report.findings).toMatchObject([{ kind: 'write-after-free', message: expect.stringContaining('offset 40') }]);
  expect(report.findings[0].notes.join()).toContain('left quarantine');
  expectLocated(marked(path, 'free'), report.findings[0]);
});

test("a program's own operator delete is left alone", async () => {
  const { report, stdout, status } = await runForReport(ENGINE, [compile(source('own-delete.cpp'))]);
  expect([report.findings, stdout, status]).toEqual([[], 'deleted\n', 0]);
});
