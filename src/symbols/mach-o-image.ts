// Written by hand: npm's `macho` takes a whole file, and does not read its UUID.
// The numbers are those of <mach-o/loader.h>, <mach-o/fat.h> and <mach-o/nlist.h>.
import type { ReadBytes } from './binary/traits';
import { type ImageContents, stringAt, SymbolMatcher } from './symbol-table';

const MAGIC = { thin: 0xfeedfacf, fat: 0xcafebabe };
const COMMAND = { symbols: 0x2, dynamicSymbols: 0xb, segment: 0x19, uuid: 0x1b };
const SYMBOL = { size: 16, debugBits: 0xe0, typeBits: 0x0e, inSection: 0x0e, external: 0x01 };
const [CPU_ARM64, SUBTYPE_ARM64E] = [0x0100000c, 2];
const [SEGMENT_SIZE, SECTION_SIZE] = [72, 80];

/**
 * A symbol has no size here, so it is taken to run to the next one, within its section. In a stripped file the next
 * one may be missing, so there a symbol names only its first byte.
 */
function matchSymbols(table: Buffer, strings: Buffer, sectionEnds: number[], addresses: number[]) {
  const symbols: { start: number; end: number; name: number }[] = [];
  let hasLocals = false;
  for (let at = 0; at + SYMBOL.size <= table.length; at += SYMBOL.size) {
    const type = table.readUInt8(at + 4);
    if (type & SYMBOL.debugBits || (type & SYMBOL.typeBits) !== SYMBOL.inSection) continue;
    hasLocals ||= !(type & SYMBOL.external);
    const [start, end] = [Number(table.readBigUInt64LE(at + 8)), sectionEnds[table.readUInt8(at + 5) - 1] ?? 0];
    symbols.push({ start, end, name: table.readUInt32LE(at) });
  }
  const matcher = new SymbolMatcher(addresses);
  for (const [index, { start, end, name }] of symbols.sort((a, b) => a.start - b.start).entries()) {
    const size = hasLocals ? Math.min(end, symbols[index + 1]?.start ?? end) - start : 1;
    matcher.offer(start, size, () => stringAt(strings, name).replace(/^_/, ''));
  }
  return matcher.names;
}

function readSlice(read: ReadBytes, start: number): ImageContents[] {
  const header = read(start, 32);
  if (header.length < 32 || header.readUInt32LE(0) !== MAGIC.thin) return [];
  const all = read(start + 32, header.readUInt32LE(20));
  const commands: Buffer[] = [];
  for (let at = 0; at + 8 <= all.length; at += Math.max(all.readUInt32LE(at + 4), 8)) commands.push(all.subarray(at));
  const ofType = (type: number) => commands.filter((command) => command.readUInt32LE(0) === type);

  const sections = ofType(COMMAND.segment).flatMap((segment) => {
    const count = Math.min(segment.readUInt32LE(64), 255);
    return Array.from({ length: count }, (_, index) => segment.subarray(SEGMENT_SIZE + index * SECTION_SIZE));
  });
  const sectionEnds = sections.map((section) => Number(section.readBigUInt64LE(32) + section.readBigUInt64LE(40)));
  const [table] = ofType(COMMAND.symbols);
  const text = ofType(COMMAND.segment).find((segment) => stringAt(segment, 8) === '__TEXT');
  const isArm = header.readUInt32LE(4) === CPU_ARM64;
  const image: ImageContents = {
    format: 'mach-o',
    arch: !isArm ? 'x86_64' : header.readUInt8(8) === SUBTYPE_ARM64E ? 'arm64e' : 'arm64',
    buildId: ofType(COMMAND.uuid)[0]?.toString('hex', 8, 24),
    base: text && Number(text.readBigUInt64LE(24)),
    hasLines: sections.some((section) => stringAt(section, 0) === '__debug_line'),
    // strip leaves one local symbol behind, as its mark.
    hasLocalSymbols: (ofType(COMMAND.dynamicSymbols)[0]?.readUInt32LE(12) ?? 0) > 1,
    symbolsAt(from, addresses) {
      if (!table) return new Map();
      const symbols = from(start + table.readUInt32LE(8), table.readUInt32LE(12) * SYMBOL.size);
      return matchSymbols(
        symbols,
        from(start + table.readUInt32LE(16), table.readUInt32LE(20)),
        sectionEnds,
        addresses,
      );
    },
  };
  return [image];
}

export function readMachOImages(read: ReadBytes): ImageContents[] {
  const fat = read(0, 1024);
  if (fat.length < 8 || fat.readUInt32BE(0) !== MAGIC.fat) return readSlice(read, 0);
  const starts = Array.from({ length: Math.min(fat.readUInt32BE(4), 32) }, (_, i) => fat.readUInt32BE(16 + i * 20));
  return starts.flatMap((start) => readSlice(read, start));
}
