import { HEAP } from './layout';

export interface MemoryRange {
  address: bigint;
  length: number;
}

/** Reads several ranges in one exchange with the debugger. A range that cannot be read gives undefined. */
export type ReadMemory = (ranges: MemoryRange[]) => Promise<(Buffer | undefined)[]>;

/** One pointer on its way through the heap's tables: `address` is where to read next. */
interface Walk {
  value: bigint;
  address: bigint;
}

async function advance(
  walks: Walk[],
  length: number,
  read: ReadMemory,
  next: (bytes: Buffer, walk: Walk) => bigint | undefined,
): Promise<Walk[]> {
  const results = walks.length > 0 ? await read(walks.map(({ address }) => ({ address, length }))) : [];
  return walks.flatMap((walk, index) => {
    const bytes = results[index];
    const address = bytes?.length === length ? next(bytes, walk) : undefined;
    return address === undefined ? [] : [{ value: walk.value, address }];
  });
}

/**
 * Which of the values point into a block that is in quarantine, found without running any code in
 * the program, in four exchanges at the most. Each comes with a stamp that lasts as long as that
 * block stays dead, so that an answer about it can be kept.
 */
export async function findDeadBlocks(
  pageMap: bigint,
  values: bigint[],
  read: ReadMemory,
): Promise<Map<bigint, string>> {
  const { granuleBits, leafBits, addressBits, span, block } = HEAP;
  let walks = [...new Set(values)]
    .filter((value) => pageMap !== 0n && value >> granuleBits > 0n && value >> addressBits === 0n)
    .map((value) => ({ value, address: pageMap + (value >> (granuleBits + leafBits)) * 8n }));

  walks = await advance(walks, 8, read, (bytes, { value }) => {
    const leaf = bytes.readBigUInt64LE();
    return leaf ? leaf + BigInt.asUintN(Number(leafBits), value >> granuleBits) * 4n : undefined;
  });
  walks = await advance(walks, 4, read, (bytes, { value }) => {
    const entry = BigInt(bytes.readUInt32LE());
    return entry & 0xffn ? (((value >> granuleBits) - (entry >> 8n)) << granuleBits) + span.first : undefined;
  });
  walks = await advance(walks, 20, read, (bytes, { value, address }) => {
    const base = address - span.first;
    const [offset, stride] = [value - base - bytes.readBigUInt64LE(0), bytes.readBigUInt64LE(8)];
    if (offset < 0n || offset >= stride * BigInt(bytes.readUInt32LE(16))) return undefined;
    return base + span.blocks + (offset / stride) * BigInt(block.size);
  });

  const dead = new Map<bigint, string>();
  await advance(walks, block.size, read, (bytes, { value }) => {
    if (bytes[block.state] === block.held) dead.set(value, bytes.toString('hex'));
    return undefined;
  });
  return dead;
}
