// Written by hand: npm's ELF readers parse a whole file, and every launch waits for this one.
import type { Architecture } from '../../core/platform';
import { type BinaryTraits, type ReadBytes, sanitizerIn } from './traits';

const MACHINES: Record<number, Architecture> = { 3: 'i386', 40: 'armv7', 62: 'x86_64', 183: 'arm64' };
const SEGMENT = { load: 1, dynamic: 2, interpreter: 3 };
const DYNAMIC = { strings: 5, stringsSize: 10 };

export function readElf(read: ReadBytes): BinaryTraits | undefined {
  const header = read(0, 64);
  if (header.toString('latin1', 0, 4) !== '\x7fELF') return undefined;
  const width = header[4] === 2 ? 8 : 4;
  const word = (bytes: Buffer, at: number) =>
    width === 8 ? Number(bytes.readBigUInt64LE(at)) : bytes.readUInt32LE(at);

  const sizes = 30 + 3 * width;
  const segments = Array.from({ length: header.readUInt16LE(sizes + 2) }, (_, index) => {
    const entry = read(word(header, 24 + width) + index * header.readUInt16LE(sizes), 56);
    const [offset, address, size] = [word(entry, width), word(entry, 2 * width), word(entry, 4 * width)];
    return { type: entry.readUInt32LE(0), offset, address, size };
  });

  const dynamic = segments.find(({ type }) => type === SEGMENT.dynamic);
  const table = dynamic ? read(dynamic.offset, dynamic.size) : Buffer.alloc(0);
  const tags = new Map<number, number>();
  for (let at = 0; at + 2 * width <= table.length; at += 2 * width) tags.set(word(table, at), word(table, at + width));
  const strings = tags.get(DYNAMIC.strings) ?? -1;
  const home = segments.find(
    ({ type, address, size }) => type === SEGMENT.load && address <= strings && strings < address + size,
  );
  const names = home ? read(home.offset + strings - home.address, tags.get(DYNAMIC.stringsSize) ?? 0) : Buffer.alloc(0);

  return {
    platform: { os: 'linux', arch: MACHINES[header.readUInt16LE(18)] },
    static: !segments.some(({ type }) => type === SEGMENT.interpreter),
    sanitizer: sanitizerIn(names),
    gnuObjectiveC: names.includes('libobjc.so') || names.includes('libgnustep-base.so'),
    hardened: false,
    entry: BigInt(word(header, 24)),
  };
}
