// Beside the usual markers, `@perhaps` marks each of several candidates, and `// edit:` gives a line that the edit writes.
import { appendFileSync, readFileSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { edited } from '../../../scripts/bench/blame/grade';
import { type Case, casesIn, expectExplained, linesMarked, withFoundationPrecompiled } from '../../support/cases';
import { compile, ROOT, runCli, runForReport, scratch, writeSource } from '../../support/programs';

const BUILD_AND_RUN_ALL_MS = 300_000;
const cases = casesIn('test/causes').filter(({ expected }) => expected.cause !== 'race');
const linesOf = (fixes = []) => fixes.map(({ frame }) => frame.line).sort((a, b) => a - b);
const precompiled = new Map<string, string[]>();

function build(source: string, level = '-O0', output?: string) {
  if (!precompiled.has(level)) precompiled.set(level, withFoundationPrecompiled(level));
  return compile(source, { flags: source.endsWith('.m') ? precompiled.get(level) : [level], output });
}

/** One run watches them all, and each finding names its process. */
async function runAll(sources: string[], level: string) {
  const programs = sources.map((source, index) => build(source, level, join(scratch(), `p${index}`)));
  const script = 'for p; do "$p" || echo "$p failed"; done';
  const { report, stdout } = await runForReport(['--no-debugger'], ['sh', '-c', script, 'sh', ...programs]);
  return {
    stdout,
    findings: sources.map((_, index) => report.findings.filter(({ process }) => process.name === `p${index}`)),
  };
}

describe.each(['-O0', '-O2'])('built with %s', (level) => {
  let findings;
  const findingsOf = (testCase: Case) => findings[cases.indexOf(testCase)];
  beforeAll(async () => {
    ({ findings } = await runAll(
      cases.map(({ path }) => path),
      level,
    ));
  }, BUILD_AND_RUN_ALL_MS);

  // The optimiser deletes this one's allocation, and its mistake with it.
  const kept = cases.filter(({ name }) => level === '-O0' || name !== 'freed-but-not-cleared.c');
  test.each(kept)('$name names the line to edit and no other', (testCase) => {
    const [finding] = findingsOf(testCase);
    if (level === '-O0') expectExplained(testCase, findingsOf(testCase));
    expect(finding.cause).toBe(testCase.expected.cause);
    expect(finding.fix && testCase.fixes.includes(finding.fix.frame.line)).toBe(testCase.fixes.length > 0 || undefined);
    expect(linesOf(finding.possibleFixes)).toEqual(linesMarked(testCase, /@perhaps/));

    const wanted = /^\/\/ edit: (.+)/m.exec(readFileSync(testCase.path, 'utf8'))?.[1];
    if (wanted) expect(finding.fix.edits.map(({ after }) => after).join('\n')).toContain(wanted);
  });

  if (level !== '-O0') return;
  test(
    'each edit gives a program that builds and runs with no finding',
    { timeout: BUILD_AND_RUN_ALL_MS },
    async () => {
      const mendable = cases.filter(({ fixes }) => fixes.length > 0);
      const mended = mendable.map((each) =>
        writeSource(each.name, edited(findingsOf(each)[0].fix.edits).get(each.path)),
      );
      const after = await runAll(mended, level);
      expect(after.findings.flat()).toEqual([]);
      expect(after.stdout).not.toContain('failed');
    },
  );
});

const textOf = (name: string) => readFileSync(join(ROOT, 'test/causes', name), 'utf8');
const findingIn = async (program: string) => (await runForReport(['--no-debugger'], [program])).report.findings[0];

describe('a file that is not as it was built', () => {
  const text = textOf('freed-but-not-cleared.c');

  test('gets no edit, even if it keeps its date', async () => {
    const source = writeSource('reader.c', text);
    const program = build(source);
    appendFileSync(source, '// changed\n');
    utimesSync(source, 0, 0);
    const finding = await findingIn(program);
    expect([finding.kind, finding.fix]).toEqual(['double-free', undefined]);
  });

  test('gets its edit if it was only touched', async () => {
    const source = writeSource('reader.c', text);
    const program = build(source);
    writeFileSync(source, text);
    expect((await findingIn(program)).fix.edits).toHaveLength(1);
  });

  test('is judged by its date where the compiler gives no checksum', async () => {
    const source = writeSource('reader.c', text);
    const program = compile(source, { compiler: 'gcc' });
    expect((await findingIn(program)).fix.edits).toHaveLength(1);
    appendFileSync(source, '// changed\n');
    expect((await findingIn(program)).fix).not.toHaveProperty('edits');
  });
});

test('a file with a byte-order mark, CRLF and accents gets the same edit', async () => {
  const text = textOf('freed-but-not-cleared.c').replace('reader->line++;', 'reader->line++; // café 🧟');
  const { fix } = await findingIn(build(writeSource('reader.c', `\ufeff${text.replaceAll('\n', '\r\n')}`)));
  const before = '  free(reader->pending);  // @free @fix';
  expect(fix.edits).toMatchObject([{ line: 14, before, after: `${before}\n  reader->pending = NULL;` }]);
});

test("with no source, an owner's release is only a candidate, and the field is named", async () => {
  const source = writeSource('parcel.m', textOf('setter-forgets-to-retain.m'));
  const program = build(source);
  rmSync(source);
  const finding = await findingIn(program);
  expect([finding.suspect, finding.fix]).toEqual([undefined, undefined]);
  expect(finding.verdict).toContain('stored in Parcel.destination without a retain');
  expect(linesOf(finding.possibleSuspects)).toEqual([19]);
});

test("a wrapper's caller is quoted, and a suppression that names the wrapper still matches", async () => {
  const program = build(join(ROOT, 'test/causes/freed-through-a-wrapper.c'));
  const { stderr } = await runCli(['run', '--no-debugger', '--', program]);
  expect(stderr).toMatch(
    /freed +buffer_reset +freed-through-a-wrapper.c:14 +in mem_free\n +14 \| mem_free\(buffer->bytes\)/,
  );
  const { report } = await runForReport(
    ['--no-debugger', '--suppressions', writeSource('known', 'freed:mem_free\n')],
    [program],
  );
  expect([report.findings, report.suppressed]).toEqual([[], 1]);
});
