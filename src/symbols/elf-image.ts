// Written by hand: npm's ELF readers (elfinfo, elfy) parse a whole file, and a finding needs a few bytes of large ones.
// The numbers are those of <elf.h>. Only 64-bit, little-endian files can have been watched.
import { inflateSync } from 'node:zlib';
import type { ReadBytes } from './binary/traits';
import { type ImageContents, stringAt, SymbolMatcher } from './symbol-table';

const SECTION = { symbols: 2, noBits: 8, dynamicSymbols: 11 };
const SYMBOL_TYPES = { object: 1, function: 2, indirectFunction: 10 };
const NOTE_SEGMENT = 4;
const BUILD_ID_NOTE = 3;
const SYMBOL_SIZE = 24;
const COMPRESSED = { flag: 0x800, headerSize: 24 };

/** Reads a 64-bit field without making a BigInt, which matters in a table of a million symbols. */
const wide = (bytes: Buffer, at: number) => bytes.readUInt32LE(at) + bytes.readUInt32LE(at + 4) * 2 ** 32;

function entries(read: ReadBytes, offset: number, count: number, size: number): Buffer[] {
  const table = read(offset, count * size);
  return Array.from({ length: Math.floor(table.length / size) }, (_, i) => table.subarray(i * size, (i + 1) * size));
}

function buildIdIn(notes: Buffer): string | undefined {
  const padded = (length: number) => Math.ceil(length / 4) * 4;
  for (let at = 0; at + 16 <= notes.length;) {
    const [body, length] = [at + 12 + padded(notes.readUInt32LE(at)), notes.readUInt32LE(at + 4)];
    const isBuildId = notes.readUInt32LE(at + 8) === BUILD_ID_NOTE && stringAt(notes, at + 12) === 'GNU';
    if (isBuildId) return notes.toString('hex', body, body + length);
    at = body + padded(length);
  }
  return undefined;
}

function matchSymbols(table: Buffer, strings: Buffer, addresses: number[]): Map<number, string> {
  const matcher = new SymbolMatcher(addresses);
  const types = Object.values(SYMBOL_TYPES);
  for (let at = 0; at + SYMBOL_SIZE <= table.length; at += SYMBOL_SIZE) {
    const isDefined = table.readUInt16LE(at + 6) !== 0;
    if (!isDefined || !types.includes(table.readUInt8(at + 4) & 0xf)) continue;
    const readName = () => stringAt(strings, table.readUInt32LE(at)).replace(/@.*/, '');
    matcher.offer(wide(table, at + 8), wide(table, at + 16), readName);
  }
  return matcher.names;
}

export function readElfImage(read: ReadBytes): ImageContents | undefined {
  const header = read(0, 64);
  if (header.toString('latin1', 0, 6) !== '\x7fELF\x02\x01') return undefined;
  const sections = entries(read, wide(header, 40), header.readUInt16LE(60), 64).map((entry) => ({
    name: entry.readUInt32LE(0),
    type: entry.readUInt32LE(4),
    isCompressed: (entry.readUInt32LE(8) & COMPRESSED.flag) !== 0,
    offset: wide(entry, 24),
    size: wide(entry, 32),
    link: entry.readUInt32LE(40),
  }));
  type Section = (typeof sections)[number] | undefined;
  const contents = (section: Section, from = read) => (section ? from(section.offset, section.size) : Buffer.alloc(0));
  const names = contents(sections[header.readUInt16LE(62)]);
  const named = (name: string) => sections.find((s) => s.type !== SECTION.noBits && stringAt(names, s.name) === name);
  const ofType = (type: number) => sections.find((section) => section.type === type);

  // A file of debug information has only the section, and a file that was stripped to the bone only the segment.
  const notes = entries(read, wide(header, 32), header.readUInt16LE(56), 56)
    .filter((segment) => segment.readUInt32LE(0) === NOTE_SEGMENT)
    .map((segment) => read(wide(segment, 8), wide(segment, 32)));
  const table = ofType(SECTION.symbols) ?? ofType(SECTION.dynamicSymbols);
  return {
    format: 'elf',
    buildId: [contents(named('.note.gnu.build-id')), ...notes].map(buildIdIn).find(Boolean),
    hasLines: Boolean(named('.debug_line') ?? named('.zdebug_line')),
    hasLocalSymbols: table?.type === SECTION.symbols,
    debugLink: stringAt(contents(named('.gnu_debuglink')), 0) || undefined,
    symbolsAt: (from, addresses) =>
      matchSymbols(contents(table, from), contents(sections[table?.link ?? -1], from), addresses),
    section(from, name) {
      const bytes = contents(named(name), from);
      return named(name)?.isCompressed ? inflateSync(bytes.subarray(COMPRESSED.headerSize)) : bytes;
    },
  };
}
