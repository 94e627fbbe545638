import fc from 'fast-check';
import { expect, test } from 'vitest';
import { resolveOptions } from '../../../src/core/options';
import { flipped, summaryOf } from '../../../src/editor/debug/toggle-status';
import { lineAfter, stillFits } from '../../../src/editor/findings/line-edits';
import { findingRow } from '../../../src/editor/findings/rows';
import { unlinked } from '../../../src/editor/unlinked';
import { sampleReports } from '../../support/sample-reports';

const [finding] = JSON.parse(sampleReports('/src/library.m')['short.json']).findings;
const labels = (row) => row.children.map(({ label }) => label);

test('a finding leads with its suspect, and folds each run of library frames', () => {
  const row = findingRow(finding);
  expect(labels(row)).toEqual(['suspect', 'used', 'freed', 'allocated', 'held by']);
  expect(labels(row.children[1])).toEqual(['2 library frames', 'main', '2 library frames']);
});

test('a cause and its fix come first, and a suspect on the same line is not repeated', () => {
  const { frame } = finding.suspect;
  const fix = { frame, advice: 'Delete it.', edits: [{ ...frame, before: '  [photo release];', after: '' }] };
  const row = findingRow({ ...finding, cause: 'extra-release', fix, count: 3, files: ['a.ips'], moreFiles: 1 });
  expect(labels(row)).toEqual(['cause', 'fix', 'used', 'freed', 'allocated', 'held by', 'seen in']);
  expect(row.children[1]).toMatchObject({ fix, tooltip: ['Delete it.', '- [photo release];', '/src/library.m:16'] });
  expect([row.description, labels(row.children.at(-1))]).toEqual(['3 times in 2 files', ['a.ips', '… 1 more file']]);
});

test('an edit fits only the line that was built, and only once', () => {
  const fits = (after: string, lines: string[], line = 1) =>
    stillFits({ file: 'a.c', line: 2, before: ' free(p);', after }, line, (index) => lines[index]);
  expect(fits('', ['{', ' free(p);', '}'])).toBe(true);
  expect(fits('', ['{', ' free(q);', '}'])).toBe(false);
  expect(fits('', ['{'])).toBe(false);
  expect(fits(' free(p);\n p = 0;', ['{', ' free(p);', '}'])).toBe(true);
  expect(fits(' free(p);\n p = 0;', ['{', ' free(p);', ' p = 0;', '}'])).toBe(false);
  expect(fits(' stop();\n free(p);', ['{', ' stop();', ' free(p);', '}'], 2)).toBe(false);
});

test('a stack of nothing but library frames is not folded away', () => {
  const access = { frames: finding.access.frames.slice(0, 2) };
  expect(labels(findingRow({ ...finding, access }).children[1])).toEqual([
    '-[GSMutableArray dealloc]',
    '-[NSObject release]',
  ]);
});

test('a line is followed as whole lines are put in and taken out', () => {
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(19), fc.nat(3), fc.nat(3)), { maxLength: 5 }), fc.nat(39), (changes, line) => {
      const lines = Array.from({ length: 40 }, (_, index) => index);
      const edits = changes.map(([at, removed, lineBreaks]) => {
        lines.splice(at, removed, ...Array(lineBreaks).fill(-1));
        return { start: { line: at, character: 0 }, end: { line: at + removed, character: 0 }, lineBreaks };
      });
      expect(lineAfter(edits, line) ?? -1).toBe(lines.indexOf(line));
    }),
  );
});

test('a line stays where it is when Enter is pressed at its end', () => {
  const end = { line: 4, character: 10 };
  expect([4, 5].map((line) => lineAfter([{ start: end, end, lineBreaks: 1 }], line))).toEqual([4, 6]);
});

test('no text becomes a link or an escape in a notification', () => {
  expect(unlinked('[go](command:quit)\n\x1b[2J')).toBe('[go] (command:quit) \\x1b[2J');
});

test.each([
  [{}, 'all on'],
  [{ guard: 'off', keepGoing: true }, 'guard pages off · keep going'],
  [{ guard: 'off', scribble: 'off', catcher: false }, 'only zombies, history'],
])('the status bar sums up %j', (given, summary) => expect(summaryOf(resolveOptions(given))).toBe(summary));

test('a toggle comes back on in the way it had', () => {
  expect([flipped('scribble', 'plain', undefined), flipped('scribble', 'off', 'plain')]).toEqual(['off', 'plain']);
  expect([flipped('guard', 'off', undefined), flipped('zombies', true, undefined)]).toEqual(['auto', false]);
});
