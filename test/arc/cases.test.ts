import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { type Case, casesIn, expectExplained, readCase } from '../support/cases';
import { compile, ROOT, runForReport, runProgram, scratch, writeSource } from '../support/programs';

const onMac = process.platform === 'darwin';

function libobjc2Flags(withFoundation: boolean) {
  const prefix = process.env.LIBOBJC2_PREFIX;
  if (!prefix || !existsSync(join(prefix, 'include/objc/objc-arc.h')))
    throw new Error('Set LIBOBJC2_PREFIX to the folder in which libobjc2 and gnustep-base are installed.');
  return [
    ...['-fobjc-runtime=gnustep-2.0', '-fblocks', '-fexceptions', '-fuse-ld=lld', `-I${prefix}/include`],
    ...[`-L${prefix}/lib`, `-Wl,-rpath,${prefix}/lib`, ...(withFoundation ? ['-lgnustep-base'] : []), '-lobjc'],
  ];
}

function build({ path, cflags }: Case, flags: string[]) {
  const program = join(scratch(), 'case');
  const withFoundation = readFileSync(path, 'utf8').includes('<Foundation/');
  const system = onMac ? ['-framework', 'Foundation', '-lc++'] : libobjc2Flags(withFoundation);
  const compiler = process.env.OBJC ?? (onMac ? 'clang' : 'clang-19');
  execFileSync(compiler, ['-g', '-O0', '-w', '-pthread', path, ...flags, ...cflags, ...system, '-o', program]);
  return program;
}

async function check(testCase: Case, cflags: string[], flags: string[]) {
  const program = build(testCase, cflags);
  const { report, status, stdout, stderr } = await runForReport([...testCase.options, ...flags], [program]);
  if (!testCase.expected) {
    const alone = await runProgram(program);
    expect(report.findings).toEqual([]);
    expect([status, stdout]).toEqual([alone.status, alone.stdout]);
    return;
  }
  expectExplained(testCase, report.findings);
  expect(status).toBe(66);
  expect(stdout).toBe(testCase.expected.stdout ?? stdout);
  expect(stderr).not.toContain('incorrect signature');

  const [{ history, verdict = '' }] = report.findings;
  const events = /^\/\/ history: (.*)$/m.exec(readFileSync(testCase.path, 'utf8'))?.[1];
  if (events) expect(history.map(({ event }) => event).join(' ')).toBe(events);
  if (testCase.expected.suspect === null && history && !testCase.expected.cause)
    expect(verdict).toMatch(/Every release is balanced|died while it was still/);
  // On a Mac a block that captured it, or an observer's record, is plain memory and does hold it.
  if (!onMac) expect(verdict, "the runtime's own tables hold nothing").not.toContain('-byte block');
}

describe.each([
  ['under the debugger', []],
  ['with no debugger and no guards', ['--no-debugger', '--guard', 'off']],
])('%s', (_, flags) => {
  const arcCases = casesIn('test/arc').filter(({ name }) => !onMac || !name.startsWith('libobjc2-'));
  test.each(arcCases)('ARC: $name', (testCase) => check(testCase, ['-fobjc-arc'], flags));

  const needsGuards = ({ name }: Case) => flags.length > 0 && name.startsWith('guard-');
  const manualCases = casesIn().filter((each) => (onMac || each.name.endsWith('.m')) && !needsGuards(each));
  test.each(manualCases)('manual: $name', (testCase) => check(testCase, [], flags));
});

describe.runIf(onMac).each([
  ['under the debugger', []],
  ['with no debugger', ['--no-debugger']],
])("on Apple's systems, %s", (_, flags) => {
  // macOS has neither barriers nor GNUstep's macros.
  const builds = ({ path }: Case) => !/pthread_barrier|\b(ASSIGN|RELEASE)\(/.test(readFileSync(path, 'utf8'));
  const cases = ['test/apple', 'test/causes', 'test/read-cases'].flatMap((folder) => casesIn(folder)).filter(builds);
  test.each(cases)('$name', (testCase) => check(testCase, [], flags));
});

test('a C program that loads the Objective-C runtime privately, with a plug-in', async () => {
  const testCase = readCase(join(ROOT, 'test/arc/zombie-after-pool.m'));
  const plugin = build(testCase, ['-fobjc-arc', '-shared', '-fPIC', '-Dmain=run']);
  const source = `#include <dlfcn.h>
    int main(int count, char **paths) { return ((int (*)(void))dlsym(dlopen(paths[1], RTLD_NOW | RTLD_LOCAL), "run"))(); }`;
  const host = compile(writeSource('host.c', source), { compiler: 'cc' });
  expectExplained(testCase, (await runForReport([], [host, plugin])).report.findings);
});
