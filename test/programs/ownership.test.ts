// Beside the usual markers, `@perhaps` marks each of several equally likely releases.
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { type Case, casesIn, expectExplained, linesMarked, withFoundationPrecompiled } from '../support/cases';
import { compile, runForReport, scratch } from '../support/programs';

const linesOf = (suspects) => suspects.map(({ frame }) => frame.line).sort((a, b) => a - b);

const BUILD_AND_RUN_ALL_MS = 300_000;
const cases = casesIn('test/ownership');

/** One run watches them all, and each finding names its process. */
async function findingsAt(level: string) {
  const flags = withFoundationPrecompiled(level);
  const programs = cases.map(({ path }, index) => compile(path, { flags, output: join(scratch(), `p${index}`) }));
  const { report } = await runForReport(['--no-debugger'], ['sh', '-c', 'for p; do "$p"; done', 'sh', ...programs]);
  return (testCase: Case) => report.findings.filter(({ process }) => process.name === `p${cases.indexOf(testCase)}`);
}

describe('built with -O0', () => {
  let findingsOf;
  beforeAll(async () => void (findingsOf = await findingsAt('-O0')), BUILD_AND_RUN_ALL_MS);

  test.each(cases)('$name is explained', (testCase) => {
    expectExplained(testCase, findingsOf(testCase));
    const [finding] = findingsOf(testCase);
    expect(linesOf(finding.possibleSuspects ?? [])).toEqual(linesMarked(testCase, /@perhaps/));
    if (!finding.suspect && !finding.possibleSuspects && !finding.fix)
      expect(finding.verdict).toContain('Every release is balanced');
  });
});

describe('built with -O2', () => {
  let findingsOf;
  beforeAll(async () => void (findingsOf = await findingsAt('-O2')), BUILD_AND_RUN_ALL_MS);

  test.each(cases)('$name names the guilty line and no innocent one', (testCase) => {
    const [{ suspect, possibleSuspects = [] }] = findingsOf(testCase);
    const guilty = linesMarked(testCase, /@(suspect|perhaps)/);
    expect(linesOf(suspect ? [suspect] : possibleSuspects)).toEqual(guilty);
  });
});
