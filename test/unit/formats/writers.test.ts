import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { UserError } from '../../../src/core/errors';
import type { Finding, Report } from '../../../src/core/finding';
import { formatReportJson, parseReportJson } from '../../../src/formats/json';
import { formatFindingMarkdown } from '../../../src/formats/markdown';
import { formatReportSarif } from '../../../src/formats/sarif';
import { addSuppression, applySuppressions, parseSuppressions } from '../../../src/formats/suppressions';
import { formatFindingText, formatReportText } from '../../../src/formats/text';
import { shortName } from '../../../src/formats/text-stack';

/** Every piece of text that a program can choose passes through `named`. */
function sample(named = (text: string) => text, shift = 0, root = '/repo'): Finding {
  const at = (name: string, line: number) => ({
    function: named(name),
    file: `${root}/src/${named('library.m')}`,
    line: line + shift,
    module: named('shop'),
    pc: `0x${line + shift}`,
  });
  const inLibrary = (name: string) => ({ function: named(name), module: named('libbase.so'), library: true });
  const stack = (...frames) => ({ thread: '1', frames: [...frames, { module: 'libc.so.6', library: true }] });
  const event = (kind, retainCount: number, frame, more = {}) => ({
    event: kind,
    retainCount,
    stack: stack(frame),
    ...more,
  });
  return {
    kind: 'zombie-message',
    certainty: 'certain',
    message: named('-[Photo release] was sent to a deallocated Photo (0x2a80)'),
    count: 1,
    className: named('Photo'),
    selector: named('release'),
    access: stack(
      inLibrary('-[GSArray dealloc]'),
      inLibrary('-[NSObject release]'),
      at('-[Library close:]', 27),
      at('main', 40),
    ),
    freed: stack(at('main', 26)),
    allocated: stack(at('main', 21)),
    suspect: { frame: at('share', 16), reason: named('releases it without having retained it') },
    holders: [{ name: named('an array allocated at library.m:20'), address: '0x10' }],
    history: [
      event('alloc', 1, at('main', 21)),
      event('retain', 2, at('thumbnail', 11), { balanced: true, pairedWith: 2 }),
      event('release', 1, at('thumbnail', 12), { balanced: true, pairedWith: 1 }),
      event('release', 0, at('share', 16), { suspect: true }),
    ],
  };
}

const reportOf = (...findings: Finding[]): Report => ({ schemaVersion: 1, findings });
const hostile = fc
  .array(
    fc.oneof(
      fc.string(),
      fc.constantFrom('\x1b[2J', '\n', '\r', '\x9b', '\u202e', '<b>', '](x)', '|', '```', '"', '\\', '*'),
    ),
  )
  .map((parts) => sample((text) => `${text}${parts.join('')}`));

describe('text', () => {
  test('is short, with the source line, and with library frames and balanced pairs folded', () => {
    const readSource = () => `${'\r\n'.repeat(15)}\t[photo release];\r\n`;
    expect(formatReportText(reportOf(sample()), { readSource })).toMatchInlineSnapshot(`
      "-[Photo release] was sent to a deallocated Photo (0x2a80)
        suspect    share                library.m:16  releases it without having retained it
                     16 | [photo release];
        used       -[Library close:]    library.m:27  in -[NSObject release]
                   main                 library.m:40
        freed      main                 library.m:26
        allocated  main                 library.m:21
        held by    an array allocated at library.m:20
        history    1 alloc       main   library.m:21
                   0 release     share  library.m:16  <- suspect
                   … 2 balanced events not shown

      lldb-zombie: 1 finding
      "
    `);
  });

  test('unfolds the history, and gives whole paths, when asked', () => {
    expect(formatFindingText(sample(), { fullHistory: true })).toMatch(/2 retain +thumbnail/);
    expect(formatFindingText(sample(), { fullPaths: true })).toContain('/repo/src/library.m:27');
  });

  test('lets no text from the program steer the terminal or start a line', () => {
    const lines = formatFindingText(sample()).split('\n').length;
    fc.assert(
      fc.property(hostile, (finding) => {
        const text = formatFindingText(finding);
        expect(text.split('\n')).toHaveLength(lines);
        expect(text.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e]/u);
        const colored = formatFindingText(finding, { color: true });
        expect(colored.replace(/\p{Cc}\[[\d;]*m/gu, '').split(/ *\n/)).toEqual(text.split(/ *\n/));
      }),
    );
  });

  test('shortens a long C++ name', () => {
    const name = 'std::vector<int, std::allocator<int>>::push_back(int&&)';
    expect(shortName({ function: name })).toBe('std::vector<…>::push_back(…)');
    expect(shortName({ function: 'std::vector<int, std::allocator<int>>::operator<(int) const' })).toBe(
      'std::vector<…>::operator<(…) const',
    );
    expect(shortName({ function: 'geometry::shapes::round::Circle::area() const' })).toMatch(/area\(\) const$/);
  });
});

describe('JSON', () => {
  test('comes back as it was written, with fields that it does not know', () => {
    fc.assert(
      fc.property(hostile, (finding) => {
        const report = { ...reportOf({ ...finding, later: [1] } as Finding), newer: true };
        const text = formatReportJson(report);
        expect(parseReportJson(`\ufeff${text}`)).toEqual(report);
        expect(text).not.toMatch(/[\x9b\u202e]/);
      }),
    );
  });

  test.each([
    ['', /empty/],
    ['{"schemaVersion": 1, "find', /not JSON/],
    ['null', /not an LLDB Zombie report/],
    ['{"schemaVersion": 2}', /Update/],
    [
      JSON.stringify(reportOf({ ...sample(), freed: { frames: [{ line: '3' }] } } as never)),
      /findings\[0\]\.freed\.frames\[0\]\.line/,
    ],
  ])('refuses what is not a report (%#)', (text, problem) => {
    expect(() => parseReportJson(text)).toThrow(problem);
    expect(() => parseReportJson(text)).toThrow(UserError);
  });
});

test('Markdown keeps text from the program as text, and has no folders', () => {
  const lines = formatFindingMarkdown(sample()).split('\n').length;
  fc.assert(
    fc.property(hostile, (finding) => {
      const markdown = formatFindingMarkdown(finding);
      expect(markdown.split('\n')).toHaveLength(lines);
      expect(markdown.replace(/^ {4}.*/gm, '').replace(/\\./g, '')).not.toMatch(/[<`[\]]/);
      expect(markdown).not.toContain('/repo');
    }),
  );
});

describe('SARIF', () => {
  const resultsOf = (root: string, ...findings: Finding[]) =>
    JSON.parse(formatReportSarif(reportOf(...findings), { root })).runs[0].results;
  const prints = (root: string, ...findings: Finding[]) =>
    resultsOf(root, ...findings).map((r) => r.partialFingerprints);

  test("points at the user's line, relative to the repository, with the three stacks and the suspect", () => {
    const [result] = resultsOf(
      '/repo',
      sample((text) => text.replace('library.m', 'my #1.m')),
    );
    expect(result.locations[0].physicalLocation).toEqual({
      artifactLocation: { uri: 'src/my%20%231.m', uriBaseId: 'SRCROOT' },
      region: { startLine: 27 },
    });
    expect(result.stacks.map((stack) => stack.message.text)).toEqual(['used', 'freed', 'allocated']);
    expect(result.relatedLocations.at(-1).physicalLocation.region.startLine).toBe(16);
    const [outside] = resultsOf('/rep', sample());
    expect(outside.locations[0].physicalLocation.artifactLocation).toEqual({ uri: 'file:///repo/src/library.m' });
  });

  test('has fingerprints that outlast addresses, lines and folders, and tell findings apart', () => {
    expect(prints('/other', sample(undefined, 5, '/other'))).toEqual(prints('/repo', sample()));
    const all = prints('/repo', sample(), sample(undefined, 5), { ...sample(), selector: 'age' });
    expect(new Set(all.map((each) => JSON.stringify(each))).size).toBe(3);
  });
});

describe('suppressions', () => {
  const silences = (text: string, finding = sample()) =>
    applySuppressions(reportOf(finding), parseSuppressions(text)).suppressed === 1;

  test.each([
    ['kind:zombie-message', true],
    ['Class: Ph*  # a comment', true],
    ['function:-[Library close:] module:libbase*', true],
    ['function:"-[GSArray *]"', true],
    ['class:Other\r\n\r\n  file:*/src/*.m\r', true],
    ['kind:zombie-message class:Other', false],
    ['class:Phot', false],
    ['class:Pho*oto', false],
    ['used:main', false],
    ['module:libc.so.6', false],
    ['# class:Photo', false],
  ])('%j', (text, expected) => expect(silences(text)).toBe(expected));

  test.each([
    ['\nPhoto', /Line 2 .*"Photo" is not a term/],
    ['klass:Photo', /not a key.*class/],
    ['constructor:x', /not a key/],
    ['kind:zombie', /not a kind.*zombie-message/],
    ['function:"open', /not a term/],
    ['function:“open”', /straight double quotes/],
    ['class:', /not a term/],
  ])('%j is refused', (text, problem) => expect(() => parseSuppressions(text)).toThrow(problem));

  test('one that is added silences its finding only, once, and keeps what was there', () => {
    fc.assert(
      fc.property(hostile, (finding) => {
        const text = addSuppression('class:Old', finding);
        expect(parseSuppressions(text)).toHaveLength(2);
        expect([silences(text, finding), silences(text, { ...finding, className: 'Other' })]).toEqual([true, false]);
        expect(addSuppression(text, finding)).toBe(text);
      }),
    );
  });
});
