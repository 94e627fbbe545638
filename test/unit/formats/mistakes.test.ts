// The cause and the fix, a race, an inbox and a quiet run, in every format.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import type { Edit, Finding, Report } from '../../../src/core/finding';
import { formatReportJson, parseReportJson } from '../../../src/formats/json';
import { formatFindingMarkdown } from '../../../src/formats/markdown';
import { formatReportSarif } from '../../../src/formats/sarif';
import { formatFindingText, formatReportText } from '../../../src/formats/text';

const file = '/repo/parcel.m';
const at = (name: string, line: number) => ({ function: name, file, line, module: 'parcel' });
const library = (name: string | undefined, module = 'libobjc.A.dylib') => ({ function: name, module, library: true });
const bare: Finding = { kind: 'zombie-message', certainty: 'certain', message: 'It was used', count: 1 };
const edit = { file, line: 16, before: '  destination = address;', after: '  destination = [address retain];' };
const stored: Finding = {
  ...bare,
  access: { thread: '1', frames: [at('-[Parcel dealloc]', 19)] },
  freed: { thread: '1', frames: [at('main', 28)] },
  cause: 'not-retained',
  verdict: 'Parcel.destination was stored without a retain',
  fix: { frame: at('-[Parcel setDestination:]', 16), advice: 'Retain it.', edits: [edit] },
};

const reportOf = (findings: Finding[], more: Partial<Report> = {}): Report => ({ schemaVersion: 1, findings, ...more });
const runOf = (report: Report) => JSON.parse(formatReportSarif(report, { root: '/repo' })).runs[0];
const resultOf = (finding: Finding) => runOf(reportOf([finding])).results[0];
const words = (text: string) => text.split('\n').map((line) => line.trim().replace(/ +/g, ' '));

describe('the cause and the fix lead', () => {
  test('in text', () => {
    expect(words(formatFindingText(stored)).slice(1, 7)).toEqual([
      'cause Parcel.destination was stored without a retain',
      'fix -[Parcel setDestination:] parcel.m:16',
      'Retain it.',
      '16 - destination = address;',
      '16 + destination = [address retain];',
      'used -[Parcel dealloc] parcel.m:19',
    ]);
  });

  test('in Markdown, with a diff that no source can close', () => {
    expect(formatFindingMarkdown(stored).split('\n\n').slice(1, 4)).toEqual([
      '**Cause:** Parcel.destination was stored without a retain',
      '**Fix:** -\\[Parcel setDestination:\\] \\(parcel.m:16\\): Retain it.',
      '```diff\n- destination = address;\n+ destination = [address retain];\n```',
    ]);
    const fenced = { ...stored, fix: { ...stored.fix, edits: [{ ...edit, after: `${edit.before}\n  \`\`\`` }] } };
    expect(formatFindingMarkdown(fenced)).toContain('````diff\n  destination = address;\n+ ```\n````');
  });

  test('in JSON, which opens again', () => {
    const report = parseReportJson(formatReportJson(reportOf([stored])));
    expect(report.findings).toEqual([stored]);
    const [written] = JSON.parse(formatReportJson(report)).findings;
    expect(Object.keys(written).slice(2, 6)).toEqual(['message', 'cause', 'verdict', 'fix']);
  });

  test('in SARIF', () => {
    const { message, relatedLocations, properties } = resultOf(stored);
    expect(message.text).toMatch(/^It was used\. Cause: Parcel.destination .* \(parcel.m:16\): Retain it\.$/);
    expect(relatedLocations[0]).toMatchObject({ physicalLocation: { region: { startLine: 16 } } });
    expect(properties.cause).toBe('not-retained');
  });

  test("SARIF's replacements, made in turn, give what the edits do", () => {
    const text = fc.string({ unit: fc.constantFrom('a', ' ', 'é', '😀'), minLength: 1 });
    const lines = fc.array(fc.tuple(text, fc.option(fc.array(text, { maxLength: 2 }))), { minLength: 1 });
    fc.assert(
      fc.property(lines, (pairs) => {
        const edits = pairs.flatMap(([before, after], index): Edit[] =>
          after ? [{ file, line: index + 1, before, after: after.join('\n') }] : [],
        );
        const { fixes } = resultOf({ ...stored, fix: { ...stored.fix, edits } });
        let source = pairs.map(([before]) => `${before}\n`).join('');
        const offset = (line: number, column: number) =>
          source.split('\n', line - 1).reduce((sum, { length }) => sum + length + 1, column - 1);
        for (const { deletedRegion: region, insertedContent } of fixes?.[0].artifactChanges[0].replacements ?? []) {
          const [start, end] = [offset(region.startLine, region.startColumn), offset(region.endLine, region.endColumn)];
          source = source.slice(0, start) + (insertedContent?.text ?? '') + source.slice(end);
        }
        expect(source.split('\n')).toEqual([...pairs.flatMap(([before, after]) => after ?? [before]), '']);
      }),
    );
  });
});

test("a race shows the other thread's stack in every format", () => {
  const race: Finding = { ...stored, cause: 'race', racing: { thread: '3', frames: [at('reroute', 40)] } };
  expect(words(formatFindingText(race))).toContain('racing reroute parcel.m:40 on thread 3');
  expect(formatFindingMarkdown(race)).toContain('**Racing** on thread 3\n\n    reroute  parcel.m:40');
  expect(resultOf(race).stacks.map(({ message }) => message.text)).toEqual(['used', 'racing', 'freed']);
});

describe('a decoded crash', () => {
  const crashIn = (...frames): Finding => ({ ...bare, kind: 'crash', access: { frames } });
  const stackOf = (...frames) => words(formatFindingText(crashIn(...frames))).slice(1, -1);

  test('shows its innermost library frames, and the call that led to them', () => {
    const inner = [...'abcdefgh'].map((name) => library(name, 'UIKit'));
    expect(stackOf(library('objc_msgSend'), ...inner, at('main', 9))).toEqual([
      'crashed objc_msgSend libobjc.A.dylib',
      ...[...'abcd'].map((name) => `${name} UIKit`),
      '… 3 more frames',
      'h UIKit',
      'main parcel.m:9',
    ]);
  });

  test("leaves out a crash reporter's handler, and the calls that only abort", () => {
    const noise = [at('onSignal', 3), ...['_sigtramp', '__pthread_kill', 'abort'].map((name) => library(name))];
    const frames = [library('malloc_report', 'libmalloc'), library('free', 'libmalloc'), at('main', 9)];
    expect(stackOf(...noise, ...frames)).toEqual([
      'crashed malloc_report libmalloc',
      'free libmalloc',
      'main parcel.m:9',
    ]);
  });

  test('has a file and a line in every SARIF location, with or without source', () => {
    const crash = crashIn(library('objc_msgSend'));
    const placeOf = (finding: Finding) => {
      const { locations, relatedLocations } = resultOf(finding);
      const [{ artifactLocation, region }, ...others] = [...locations, ...relatedLocations].map(
        (l) => l.physicalLocation,
      );
      expect(others).not.toContain(undefined);
      return `${artifactLocation.uri}:${region.startLine}`;
    };
    expect(placeOf({ ...crash, origin: { file: '/repo/inbox/a.ips', line: 7 } })).toBe('inbox/a.ips:7');
    expect(placeOf({ ...crash, origin: { line: 7 } })).toBe('stdin:7');
    expect(placeOf({ ...crash, process: { name: 'shop' } })).toBe('shop:1');
    expect(placeOf(bare)).toBe('stdin:1');
    const elsewhere = { frames: [{ function: 'total', file: '/src/cart.c', line: 4 }] };
    expect(placeOf({ ...bare, access: elsewhere, origin: { file: '/repo/asan.txt', line: 2 } })).toBe('asan.txt:2');
  });
});

describe('an inbox', () => {
  const files = [...'abcdefg'].map((name) => `${name}.ips`);
  const grouped: Finding = { ...bare, count: 12, origin: { file: 'a.ips', line: 2 }, files, moreFiles: 3 };
  const unread = [{ file: 'z.txt', why: 'not-understood' as const, message: 'It has no stack.' }];
  const report = reportOf([grouped], { fileCount: 11, unread });

  test('has its counts and files in every format', () => {
    expect(words(formatReportText(report))).toEqual([
      'It was used [12 times in 10 files]',
      ...['found at a.ips:2', 'b.ips', 'c.ips', 'd.ips', 'e.ips', '… 5 more files', ''],
      'lldb-zombie: 1 finding in 10 files, 1 file not understood',
      'lldb-zombie: z.txt: It has no stack.',
      '',
    ]);
    expect(formatFindingMarkdown(grouped)).toMatch(/12 times in 10 files\n.*a.ips, .*g.ips, … 3 more files/);
    expect(parseReportJson(formatReportJson(report))).toEqual(report);
    const { results, invocations } = runOf(report);
    expect(results).toMatchObject([{ occurrenceCount: 12, properties: { files, moreFiles: 3 } }]);
    expect(invocations[0].toolExecutionNotifications).toEqual([
      { level: 'warning', message: { text: 'z.txt: It has no stack.' } },
    ]);
  });

  test('that was not understood is not said to have no findings', () => {
    expect(formatReportText(reportOf([], { unread }))).toMatch(/^lldb-zombie: not understood\n/);
    expect(formatReportText(reportOf([], { unread, fileCount: 3 }))).toContain('no findings in 2 files, 1 file not');
  });
});

test('only a quiet run that was not complete says how much was guarded', () => {
  const partial = { coverage: { freed: 50_000, guarded: 20_000 } };
  expect(formatReportText(reportOf([], partial))).toMatch(/\n.*20,000 of 50,000 freed blocks.*--guard all.*\n$/);
  expect(runOf(reportOf([], partial)).invocations[0].toolExecutionNotifications).toHaveLength(1);
  expect(formatReportText(reportOf([bare], partial))).not.toContain('guard');
  expect(formatReportText(reportOf([], { coverage: { freed: 5, guarded: 5 } }))).toBe('lldb-zombie: no findings\n');
});
