import type { Block, RawHolder } from '../../core/evidence';
import type { Lldb } from '../lldb';
import { listLocalHolders } from './listed-locals';

/** The variables, in every frame of every thread, that point into each block. Nothing where no frame has any variables. */
export async function findLocalHolders(lldb: Lldb, blocks: Block[]): Promise<RawHolder[][] | undefined> {
  if (blocks.length === 0) return undefined;
  if (!(await lldb.hasPython())) return listLocalHolders(lldb, blocks).catch(() => undefined);
  const ranges = blocks.map(({ start, size = 1 }) => ({ start, size }));
  return (await lldb.call<RawHolder[][] | null>('zombie_locals', 'holding', ranges).catch(() => null)) ?? undefined;
}

/** The runtime can only say which frame's part of a stack has the address, and stale slots have it too. */
export function withLocalHolders(blocks: Block[], locals: RawHolder[][] | undefined): Block[] {
  if (!locals) return blocks;
  return blocks.map((block, index) => {
    const others = block.holders?.filter((holder) => holder.in !== 'stack') ?? [];
    return { ...block, holders: [...others, ...(locals[index] ?? [])] };
  });
}
