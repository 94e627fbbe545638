import { closeSync, openSync, readSync } from 'node:fs';
import { type Lldb, readBytes } from '../lldb';
import type { MemoryRange } from './dead-blocks';

type Contents = (Buffer | undefined)[];

/** Linux lets an ancestor of the process do this, which keeps a step as quick as with no middleware. */
function readDirectly(pid: number | undefined, ranges: MemoryRange[]): Contents | undefined {
  let memory: number;
  try {
    memory = openSync(`/proc/${pid}/mem`, 'r');
  } catch {
    return undefined;
  }
  const contents = ranges.map(({ address, length }) => {
    const bytes = Buffer.alloc(length);
    try {
      return bytes.subarray(0, readSync(memory, bytes, 0, length, address));
    } catch {
      return undefined;
    }
  });
  closeSync(memory);
  return contents;
}

/** Reads the memory of a stopped process on this machine. A range that cannot be read gives undefined. */
export async function readMemory(lldb: Lldb, pid: number | undefined, ranges: MemoryRange[]): Promise<Contents> {
  return (
    readDirectly(pid, ranges) ?? Promise.all(ranges.map(({ address, length }) => readBytes(lldb, address, length)))
  );
}
