import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect } from 'vitest';
import { compile, ROOT, runForReport, runProgram, writeSource } from './programs';

const STACK_OF_MARKER = { alloc: 'allocated', free: 'freed', use: 'access' };

/** A one-bug program: `// expect:` holds the finding's fields, and `// @use` and the like mark its lines. */
export function readCase(path: string) {
  const lines = readFileSync(path, 'utf8').split('\n');
  const header = (key: string) => lines.find((line) => line.startsWith(`// ${key}: `))?.slice(key.length + 5);
  const words = (key: string) => header(key)?.split(' ') ?? [];
  const marks: Record<string, number> = {};
  lines.forEach((line, index) => {
    for (const [, name] of (line.split('//')[1] ?? '').matchAll(/@(alloc|free|use|suspect)\b/g))
      marks[name] = index + 1;
  });
  const fixes = lines.flatMap((line, index) => (/\/\/.*@fix\b/.test(line) ? [index + 1] : []));
  const expected = header('expect') === 'nothing' ? undefined : JSON.parse(header('expect'));
  return { path, name: basename(path), marks, fixes, expected, options: words('options'), cflags: words('cflags') };
}

export type Case = ReturnType<typeof readCase>;

export function casesIn(folder = 'test/cases') {
  const names = readdirSync(join(ROOT, folder)).filter((name) => /\.(c|cpp|m|swift)$/.test(name));
  return names.map((name) => readCase(join(ROOT, folder, name)));
}

export function linesMarked({ path }: Case, marker: RegExp) {
  const lines = readFileSync(path, 'utf8').split('\n');
  return lines.flatMap((line, index) => (marker.test(line.split('//')[1] ?? '') ? [index + 1] : []));
}

/** Reading Foundation's headers is most of the time that a program takes to build. */
export function withFoundationPrecompiled(level: string) {
  const source = writeSource('foundation.m', '#import <Foundation/Foundation.h>\n');
  return [level, '-fuse-ld=lld', '-include-pch', compile(source, { flags: [level, '-c', '-Xclang', '-emit-pch'] })];
}

export function expectLocated({ name, marks }: Case, finding, without: string[] = []) {
  for (const [marker, stack] of Object.entries(STACK_OF_MARKER)) {
    if (!marks[marker] || without.includes(marker)) continue;
    const places = finding?.[stack]?.frames.map((frame) => `${basename(frame.file ?? '')}:${frame.line}`) ?? [];
    expect(places, `the ${stack} stack`).toContain(`${name}:${marks[marker]}`);
  }
}

export function expectExplained(testCase: Case, findings) {
  const { selectors, suspect, holder, ...fields } = testCase.expected;
  delete fields.stdout;
  expect(findings).toHaveLength(selectors?.length ?? 1);
  const [first] = findings;
  expectLocated(testCase, first);
  expect(first).toMatchObject(fields);
  if (selectors) expect(findings.map((finding) => finding.selector)).toEqual(selectors);
  if (fields.kind === 'crash') expect(first.freed).toBeUndefined();
  if (suspect === null) expect(first.suspect).toBeUndefined();
  if (testCase.marks.suspect) expect(first.suspect?.frame.line, 'the suspect').toBe(testCase.marks.suspect);
  if (testCase.fixes.length > 0) expect(testCase.fixes, 'the line to edit').toContain(first.fix?.frame.line);
  if (holder) expect(first.holders?.map(({ name }) => name)).toContain(holder);
}

/** Builds the case, runs it under `lldb-zombie run`, and checks all that it expects. */
export async function checkCase(testCase: Case, flags: string[] = [], cflags: string[] = []) {
  const program = compile(testCase.path, { flags: [...testCase.cflags, ...cflags] });
  const result = await runForReport([...testCase.options, ...flags], [program]);
  if (testCase.expected) {
    expectExplained(testCase, result.report.findings);
    expect(result.status).toBe(66);
    if (testCase.expected.stdout) expect(result.stdout).toBe(testCase.expected.stdout);
  } else {
    const alone = await runProgram(program);
    expect(result.report.findings).toEqual([]);
    expect([result.status, result.stdout]).toEqual([alone.status, alone.stdout]);
  }
  return result;
}
