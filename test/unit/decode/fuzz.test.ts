import fc from 'fast-check';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { describe, expect, it } from 'vitest';
import { UserError } from '../../../src/core/errors';
import { decodeText } from '../../../src/formats/decode/decoder';
import { formatReportJson, parseReportJson } from '../../../src/formats/json';
import { diagnosticsOf } from '../../../src/server/diagnostics';
import { hoverAt } from '../../../src/server/hover';
import { outlineOf } from '../../../src/server/outline';
import { referencesIn } from '../../../src/server/references';
import { classesIn } from '../../../src/server/source-outline';
import { decodeChunks, DEVICE_CRASH, PASTED, SAMPLES } from './samples';
import { cutAt, wrapAt } from './wrapping';

const TOKENS = [
  ...'{}[]":,\\\n\r\0-> ',
  '0x',
  '/*',
  'null',
  '-1',
  '1e999',
  '9'.repeat(30),
  '&#0;',
  '\x1b[',
  'Thread 0 Crashed:\n',
];

const edit = fc.record({
  at: fc.nat(),
  remove: fc.nat(30),
  insert: fc.oneof(fc.constantFrom('', ...TOKENS), fc.string({ unit: 'binary', maxLength: 4 })),
});

const mutated = (sample: string) =>
  fc.tuple(fc.array(edit, { maxLength: 8 }), fc.option(fc.nat(sample.length), { freq: 2 })).map(([edits, cut]) =>
    edits
      .reduce((text, { at, remove, insert }) => {
        const index = at % (text.length || 1);
        return text.slice(0, index) + insert + text.slice(index + remove);
      }, sample)
      .slice(0, cut ?? undefined),
  );

/** The only way to fail is with a message for the user, and any report is one that we can read back. */
async function expectHandled(decode) {
  try {
    const report = await decode();
    expect(parseReportJson(formatReportJson(report)).findings).toHaveLength(report.findings.length);
  } catch (error) {
    expect(error).toBeInstanceOf(UserError);
    expect(error.message).toMatch(/^The (input|\.ips report|report at line)/);
  }
}

function expectServed(text: string, offset: number) {
  const document = TextDocument.create('file:///a.crash', 'apple-crash-report', 1, text);
  hoverAt(document, document.positionAt(offset));
  for (const { range } of [...diagnosticsOf(document), ...outlineOf(document)]) {
    expect(range.end.line).toBeLessThan(document.lineCount);
    expect(range.start.line).toBeLessThanOrEqual(range.end.line);
  }
}

describe.each(Object.entries(SAMPLES))('%s, cut and mutated', (_, sample) => {
  it('is decoded or refused', async () => {
    const property = fc.asyncProperty(mutated(sample), (text) =>
      expectHandled(() => decodeChunks(Buffer.from(text), 97)),
    );
    await fc.assert(property, { numRuns: 200 });
  });

  it('is served to an editor', () => {
    fc.assert(fc.property(mutated(sample), fc.nat(sample.length), expectServed), { numRuns: 60 });
  });
});

describe('every kind of input', () => {
  const all = Object.values({ ...SAMPLES, ...PASTED });
  const sample = fc.constantFrom(...all);
  const wrapped = fc
    .tuple(sample, fc.constantFrom(cutAt, wrapAt), fc.integer({ min: 1, max: 140 }))
    .map(([text, wrap, width]) => wrap(width)(text));
  const shuffled = (lines: string[]) =>
    fc.shuffledSubarray(lines, { maxLength: Math.min(lines.length, 80) }).map((some) => some.join('\n'));

  it.each([
    ['cut and mutated', sample.chain(mutated)],
    [
      'cut at both ends',
      fc.tuple(sample, fc.nat(400), fc.nat(1500)).map(([text, from, size]) => text.slice(from, from + size)),
    ],
    ['wrapped', wrapped],
    ['wrapped and mutated', wrapped.chain(mutated)],
    ['shuffled', sample.chain((text) => shuffled(text.split('\n')))],
    ['shuffled with the others', shuffled(all.join('\n').split('\n'))],
  ])('is decoded or refused when %s', async (_, texts) => {
    await fc.assert(
      fc.asyncProperty(texts, (text) => expectHandled(() => decodeText(text))),
      { numRuns: 300 },
    );
  });

  it('gives the same findings whether or not the threads that did not crash are skimmed', () => {
    const several = fc.array(sample, { minLength: 1, maxLength: 3 }).map((some) => some.join('\n'));
    const property = fc.property(fc.oneof(several, wrapped), (text) => {
      expect(decodeText(text).findings).toEqual(decodeText(text, { onReport() {} }).findings);
    });
    fc.assert(property, { numRuns: 200 });
  });

  it('is served to an editor when wrapped or shuffled', () => {
    const texts = fc.oneof(wrapped.chain(mutated), shuffled(all.join('\n').split('\n')));
    fc.assert(fc.property(texts, fc.nat(500), expectServed), { numRuns: 150 });
  });
});

it('decodes or refuses any bytes', async () => {
  await fc.assert(
    fc.asyncProperty(fc.uint8Array({ size: 'medium' }), (bytes) => expectHandled(() => decodeChunks(bytes))),
  );
});

// A pattern that took quadratic time would need minutes for one of these, far past the test's time limit.
it.each([
  ' ',
  '[',
  '-[a ',
  '(',
  '\\',
  '&a',
  '<b ',
  '\x1b[1',
  '0x5',
  '1',
  'a',
  '{"',
  '> ',
  'Process: ',
  'SIGSEGV ',
  'Deallocated ',
  '#1 ',
  ' in ',
  'a!',
  '`',
])('gets through a long run of %j', async (unit) => {
  const run = unit.repeat(300_000 / unit.length);
  const thread = DEVICE_CRASH.slice(0, DEVICE_CRASH.indexOf('1   Shop'));
  for (const before of [
    'dealloc ',
    'Thread 1: signal SIGABRT\n',
    '#0 0x10 in ',
    `${thread}1 `,
    '{"procName":"a","asi":',
  ]) {
    await expectHandled(() => decodeText(`${before}${run}.`));
  }
  expect([referencesIn(run, 0), referencesIn(`"imageOffset"${run}`, 0), classesIn('a.swift', run)]).toEqual([
    [],
    [],
    [],
  ]);
});
