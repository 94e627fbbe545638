// What a report on a Swift program shows besides its cause, and what the program's own output becomes.
import { readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { compile, lineOf, ROOT, runCli, runForReport, runProgram, scratch, writeSource } from '../support/programs';

const casePath = (name: string) => join(__dirname, 'cases', `${name}.swift`);
const EXAMPLE = join(ROOT, 'examples/gallery.swift');

async function findingIn(source: string, ...flags: string[]) {
  const { report } = await runForReport(['--no-debugger', ...flags], [compile(source)]);
  return report.findings[0];
}

describe.concurrent('a history', () => {
  test('reads like the source once the balanced events are folded away', async () => {
    const source = casePath('unmanaged-extra-then-owners');
    const { history } = await findingIn(source);
    const lines = readFileSync(source, 'utf8').split('\n');
    const shown = history
      .filter(({ balanced }) => !balanced)
      .map(({ event, stack }) => [event, lines[stack.frames.find(({ library }) => !library).line - 1].trim()]);
    expect(shown).toEqual([
      ['alloc', expect.stringMatching(/^first.image = Image/)],
      ['retain', 'second.image = first.image'],
      ['release', expect.stringContaining('takeRetainedValue')],
      ['release', expect.stringMatching(/^first.image = nil/)],
      ['dealloc', expect.stringMatching(/^first.image = nil/)],
    ]);
  });

  test('is not needed for the place of death, or for an escape from deinit', async () => {
    const [unowned, escaped] = [casePath('unowned-property'), casePath('escaped-from-deinit')];
    const finding = await findingIn(unowned, '--no-history');
    expect(finding.history).toBeUndefined();
    expect(finding.freed.frames.map(({ line }) => line)).toContain(lineOf(unowned, 'free'));
    expect((await findingIn(escaped, '--no-history')).fix.frame.line).toBe(lineOf(escaped, 'fix'));
  });
});

test.concurrent('a stack goes on through the async functions that wait', async () => {
  const { access } = await findingIn(casePath('unowned-in-actor'));
  const own = access.frames.filter(({ library }) => !library).map((frame) => frame.function);
  expect(own).toEqual(['Poller.poll()', 'refresh(_:)', 'main']);
});

test.concurrent.each([EXAMPLE, casePath('unmanaged-taken-retained'), casePath('unowned-optional-chain')])(
  'the edit for %s builds, and ends the mistake',
  async (original) => {
    const source = writeSource(basename(original), readFileSync(original, 'utf8'));
    const lines = readFileSync(source, 'utf8').split('\n');
    const { edits } = (await findingIn(source)).fix;
    for (const { line, after } of edits) lines[line - 1] = after;
    writeFileSync(source, lines.join('\n'));
    const { status, report } = await runForReport(['--no-debugger'], [compile(source)]);
    expect([status, report.findings]).toEqual([0, []]);
  },
);

test.concurrent('a dead unowned reference is known by its stack where the Swift runtime is linked in', async () => {
  const source = casePath('unowned-property');
  const { report } = await runForReport(['--no-debugger'], [compile(source, { flags: ['-static-stdlib'] })]);
  expect(report.findings).toMatchObject([{ kind: 'use-after-free', fix: { frame: { line: lineOf(source, 'fix') } } }]);
});

describe.concurrent("Swift's backtracer", () => {
  const run = (name: string) =>
    runCli(['run', '--no-debugger', '--', compile(casePath(name))], { env: { SWIFT_BACKTRACE: 'enable=yes' } });

  test.each(['unowned-property', 'escaped-buffer-pointer'])('is silent on %s', async (name) => {
    const { status, stderr } = await run(name);
    expect(status).toBe(66);
    expect(stderr).toMatch(/^An? (unowned reference to a )?deallocated/m);
    expect(stderr).not.toContain('Program crashed');
  });

  test('prints an ordinary crash, and the finding comes after it', async () => {
    const { stderr } = await run('force-unwrap');
    expect(stderr).toMatch(/Program crashed[^]*^Fatal error: Unexpectedly found nil/m);
  });
});

test.concurrent(
  "strings survive a runtime that hands them to the hook of swift_retain, as Swift 6.3's does",
  async () => {
    const entries = join(scratch(), 'entries.o');
    compile(join(__dirname, 'stand-ins/retain-of-swift-6.3.c'), { flags: ['-c', '-fPIC'], output: entries });
    const build = (name: string) => compile(casePath(name), { flags: ['-O', entries, '-Xlinker', '--export-dynamic'] });
    const healthy = build('clean-strings');
    const { status, stdout, report } = await runForReport(['--no-debugger'], [healthy]);
    expect([status, stdout, report.findings]).toEqual([0, (await runProgram(healthy)).stdout, []]);
    const faulty = await runForReport(['--no-debugger'], [build('unowned-property')]);
    expect(faulty.report.findings).toMatchObject([{ className: 'Customer', cause: 'not-retained' }]);
  },
);
