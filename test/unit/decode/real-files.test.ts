import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { decodeText } from '../../../src/formats/decode/decoder';
import { LIMITS } from '../../../src/formats/decode/limits';
import { decodeChunks, LOG, PASTED, SAMPLES, withoutOrigins } from './samples';
import { cutAt, wrapAt } from './wrapping';

const eachLine = (change) => (text: string) => text.split('\n').map(change).join('\n');
const ENTITIES = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' };

const CHANGES: Record<string, (text: string) => string | Buffer> = {
  'a byte-order mark': (text) => `\ufeff${text}`,
  'UTF-16': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'UTF-16 with no mark': (text) => Buffer.from(text, 'utf16le'),
  'big-endian UTF-16': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  'Latin-1': (text) => Buffer.from(text, 'latin1'),
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  CR: (text) => text.replaceAll('\n', '\r'),
  'colour codes': eachLine((line) => `\x1b[1;31m${line.replace(' ', '\x1b[0m ')}\x1b[K`),
  'time stamps': eachLine((line, n) => `2024-01-02T03:04:${n}.${n * 7919}Z ${line}`),
  "a CI system's prefix": eachLine((line, n) => `test (macos-14)\tRun tests\t[03:04:${n}]: ▸ ${line}`),
  'Markdown quoting': eachLine((line) => `> > ${line}`),
  'Markdown escapes': (text) => text.replace(/[_*[\]<>]/g, '\\$&'),
  'every Markdown escape': (text) => text.replace(/[\\_*[\]<>(){}#+.!-]/g, '\\$&'),
  'a fence': (text) => `\`\`\`text\n${text}\`\`\`\n`,
  indentation: eachLine((line) => `    ${line}`),
  'a blank line after each': (text) => text.replaceAll('\n', '\n\n'),
  'HTML entities': (text) => `<pre>${text.replace(/[&<>"']/g, (character) => ENTITIES[character])}</pre>`,
  'spaces as entities': (text) => text.replaceAll(' ', '&nbsp;').replaceAll('\n', '<br>\n'),
  'non-breaking spaces': (text) => text.replace(/[ \t]/g, '\u00a0'),
  'upper-case hex': (text) => text.replace(/0x[\da-f]+/g, (number) => number.toUpperCase()),
  'lines cut at 80 columns': cutAt(80),
  'lines wrapped at 72 columns': wrapAt(72),
  'a mail around it': (text) =>
    `From: A Tester\nSubject: Crash: EXC_BAD_ACCESS in "Shop" {again}\n\nIt died:\n\n${text}\nThanks\n`,
};

describe.each(Object.entries(SAMPLES))('%s', (_, clean) => {
  it.each(Object.entries(CHANGES))('gives the same result with %s', async (_, change) => {
    expect(withoutOrigins(await decodeChunks(Buffer.from(change(clean))))).toEqual(withoutOrigins(decodeText(clean)));
  });

  it.each(['CRLF', 'UTF-16', 'Latin-1', 'non-breaking spaces'])('can arrive a byte at a time with %s', async (name) => {
    const text = `${'é\n'.repeat(2048)}${clean}`;
    expect(await decodeChunks(Buffer.from(CHANGES[name](text)), 1)).toEqual(decodeText(text));
  });
});

describe.each(Object.entries(PASTED))('%s', (_, clean) => {
  const evidence = ({ findings }) =>
    findings.map(({ kind, certainty, address, access, freed }) => {
      const [used, gone] = [access, freed].map((stack) => stack?.frames.slice(0, 2).map((frame) => frame.function));
      return { kind, certainty, address, used, gone };
    });
  const changes = {
    ...CHANGES,
    'lines cut at 60 columns': cutAt(60),
    'a wrapped and quoted reply': (text: string) => wrapAt(70)(text).replace(/^/gm, '> '),
  };

  it('keeps its evidence however it is saved', async () => {
    const [expected, actual] = [{}, {}];
    for (const [name, change] of Object.entries(changes)) {
      if (name === 'Latin-1' && /[^\0-\xff]/.test(clean)) continue;
      expected[name] = evidence(decodeText(clean));
      actual[name] = evidence(await decodeChunks(Buffer.from(change(clean))));
    }
    expect(actual).toEqual(expected);
  });
});

describe('a message that is wrapped', () => {
  const line =
    '2024-01-02 03:04:05.678 Shop[412:9001] *** -[Cart addItem:count:]: message sent to deallocated instance 0x600000c0ab10';
  const whole = { className: 'Cart', selector: 'addItem:count:', address: '0x600000c0ab10' };

  it.each([0, 1500])('is read whole at any width, after %i other lines', (before) => {
    for (let width = 40; width < line.length; width++) {
      for (const wrap of [cutAt, wrapAt]) {
        const text = `${'started\n'.repeat(before)}${wrap(width)(line)}\n`;
        expect(decodeText(text).findings, text.slice(-130)).toMatchObject([whole]);
      }
    }
  });

  it('takes no word of the next line for more of its address', () => {
    expect(decodeText(`${line}\nadd an item`).findings).toMatchObject([whole]);
  });
});

describe('code pages', () => {
  it.each([
    ['GBK', 'c9ccb5ea', '商店'],
    ['GBK', 'cea2d0c5', '微信'],
    ['Shift-JIS', '89c68c7695eb', '家計簿'],
    ['Shift-JIS with a backslash in a character', '955c8ea6', '表示'],
    ['EUC-JP', 'a5b7a5e7a5c3a5d7', 'ショップ'],
    ['Latin-1', '4772f6df65', 'Größe'],
    ['Latin-1', '436166e973', 'Cafés'],
  ])('reads a name in %s', async (_, bytes, name) => {
    for (const sample of [SAMPLES.DEVICE_CRASH, SAMPLES.DEVICE_IPS]) {
      const text = sample.replaceAll('é', 'e').replaceAll('Shop', Buffer.from(bytes, 'hex').toString('latin1'));
      const { findings } = await decodeChunks(Buffer.from(`${'\n'.repeat(4096)}${text}`, 'latin1'), 7);
      expect([findings[0].process.name, findings[0].access.frames[1].module]).toEqual([name, name]);
    }
  });

  it('reads a message in GBK, beside lines in UTF-8', async () => {
    const message = Buffer.from('b7a2cfd66f626a63d2b0d6b8d5eb', 'hex');
    const bytes = Buffer.concat([message, Buffer.from(':Cart::0xa10=>total\nDeallocated Café (0xb20) sent total\n')]);
    expect((await decodeChunks(bytes)).findings.map(({ className }) => className)).toEqual(['Cart', 'Café']);
  });
});

describe('what is refused', () => {
  it.each([
    ['empty', Buffer.alloc(0)],
    ['empty', Buffer.from('\ufeff \r\n')],
    ['binary', Buffer.from(Array.from({ length: 999 }, (_, n) => (n * 37) % 256))],
    ['binary', Buffer.alloc(100)],
    ['gzip', gzipSync(LOG)],
    ['rich text', Buffer.from('{\\rtf1\\ansi text}')],
  ])('is named as %s', (cause, bytes) => expect(decodeChunks(bytes)).rejects.toThrow(cause));

  it('does not include a log with a run of zeros in it', async () => {
    expect((await decodeChunks(Buffer.from(`start\n${'\0'.repeat(500)}${LOG}`))).findings).toHaveLength(4);
  });

  it('includes whatever is past a limit', async () => {
    await expect(decodeChunks(Buffer.alloc(LIMITS.line + 3, 'a\n').fill('a', 2), 1 << 20)).rejects.toThrow(
      'Line 2 is longer than 16 MB',
    );
    expect(() => decodeText(`{"procName":${'['.repeat(100_000)}`)).toThrow('nested more than 64');
    expect(() => decodeText(`{"procName":[${'null,'.repeat(LIMITS.parts)}`)).toThrow('lines or values');
    expect(() => decodeText(`{"procName":"a",\n${`"k":"${'a'.repeat(1 << 20)}",\n`.repeat(33)}`)).toThrow(
      'larger than 32 MB',
    );
  });

  it('does not include a log with too many different findings, which says how many it left out', () => {
    const lines = Array.from({ length: LIMITS.findings + 2 }, (_, n) => `Deallocated Cart${n} (0xa10) sent total\n`);
    const { findings, notes } = decodeText(lines.join(''));
    expect([findings.length, notes]).toEqual([LIMITS.findings, [expect.stringContaining('2 more')]]);
  });
});
