// A race is lost at a different moment in each run, so each program is run several times.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { compile, ROOT, runForReport, scratch } from '../support/programs';

const sourceOf = (name: string) => join(ROOT, 'test/races', name);
const RUNS = ['1', '2', '3'];

/** One run of the tool watches them all. Gives the first finding of each process. */
async function firstFindings(program: string, args: string[], flags = ['--no-debugger']) {
  const { report } = await runForReport(flags, ['sh', '-c', 'for a; do "$0" "$a"; done', program, ...args]);
  const pids = report.findings.map(({ process }) => process.pid);
  return report.findings.filter(({ process }, index) => pids.indexOf(process.pid) === index);
}

function expectRace(name: string, finding) {
  const marked = readFileSync(sourceOf(name), 'utf8').split('\n')[finding.fix?.frame.line - 1];
  expect(finding).toMatchObject({ cause: 'race', ...(name.endsWith('.m') && { className: 'Credential' }) });
  expect(marked, 'the line to edit').toContain('@fix');
  expect(finding.suspect).toBeUndefined();
  expect(finding.racing.thread).not.toBe(finding.access.thread);
  for (const stack of ['racing', 'access', 'freed', 'allocated']) {
    expect(finding[stack].frames.map(({ file }) => file)).toContain(sourceOf(name));
  }
}

describe('a race is called one, with its class and both stacks', () => {
  test.each([
    ['setter.m', '-O0'],
    ['setter-releases-first.m', '-O0'],
    ['synthesized-setter.m', '-O2'],
    ['reader-retains.m', '-O0'],
    ['reader-retains-too-late.m', '-O0'],
    ['reader-sends.m', '-O0'],
    ['dictionary.m', '-O0'],
    ['setter.c', '-O0'],
    ['reader.c', '-O0'],
    ['smart-pointer.cpp', '-O0'],
  ])('%s at %s', async (name, level) => {
    const findings = await firstFindings(compile(sourceOf(name), { flags: [level] }), RUNS);
    expect(findings).toHaveLength(RUNS.length);
    for (const finding of findings) expectRace(name, finding);
  });

  test('under the debugger', async () => {
    const { report } = await runForReport([], [compile(sourceOf('setter-with-a-barrier.m'))]);
    expect(report.findings).toHaveLength(1);
    expectRace('setter-with-a-barrier.m', report.findings[0]);
    expect(report.findings[0].verdict).toBe(
      'Threads 2 and 3 replaced Client.credential at once, and both released the old Credential',
    );
  });

  test('and a nonatomic property is made atomic', async () => {
    const [{ fix }] = await firstFindings(compile(sourceOf('synthesized-setter.m')), ['1']);
    expect(fix.edits).toMatchObject([{ after: expect.stringContaining('@property(atomic, retain) Credential') }]);
  });

  test('with no debug information', async () => {
    const output = join(scratch(), 'bare');
    const [finding] = await firstFindings(compile(sourceOf('setter.m'), { flags: ['-g0'], output }), ['1']);
    expect(finding).toMatchObject({ cause: 'race', fix: { frame: { function: '-[Client setCredential:]' } } });
  });
});

test.each([
  ['plain-mistakes.m', 9],
  ['plain-mistakes.c', 8],
])('nothing in %s is called a race', async (name, count) => {
  const args = Array.from({ length: count }, (_, index) => String(index));
  const findings = await firstFindings(compile(sourceOf(name)), args);
  expect(findings).toHaveLength(count);
  expect(findings.filter(({ cause }) => cause === 'race')).toEqual([]);
});

test('a -dealloc that lends its object to another thread is left alone', async () => {
  const { report, stdout } = await runForReport(['--no-debugger'], [compile(sourceOf('lends-itself-in-dealloc.m'))]);
  expect([report.findings, stdout]).toEqual([[], 'done\n']);
});
