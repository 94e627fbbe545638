// Finds the local variables that point into a block from what `frame variable` prints, for an LLDB with no Python.
import { basename } from 'node:path';
import type { Block, Location, RawHolder } from '../../core/evidence';
import { hex } from '../../core/finding';
import type { Lldb } from '../lldb';

const MAX_FRAMES = 32;
const MAX_HOLDERS = 16;
const FRAME_WITH_SOURCE = /^[ *]+frame #(\d+): (0x[0-9a-f]+) .* at .+?:([1-9]\d*)(?::\d+)?(?: \[\w+\])*$/gm;
const SYSTEM_LIBRARY = /^\/(?:lib|usr\/lib|System\/)/;
/** The insides of Swift's pointers and optionals, which no source names. */
const SWIFT_WRAPPERS = /(?:\.(?:_rawValue|_value|_position|some))*\._rawValue$|\.some$/;
const LIST_VARIABLES =
  'frame variable --flat --raw-output --location --show-declaration --dynamic-type no-dynamic-values';

interface ListedFrame {
  thread: number;
  index: number;
  pc: bigint;
  line: number;
}

const isInside = (value: bigint, { start, size }: Block) =>
  value >= BigInt(start) && value < BigInt(start) + BigInt(size || 1);

/** The frames that have source, those of the threads that have a reason to stop first. */
export function framesIn(backtraces: string): ListedFrame[] {
  const rank = (text: string) => (text.includes('stop reason') ? 0 : 1);
  const threads = backtraces.split(/^(?=[* ] thread #)/m).sort((a, b) => rank(a) - rank(b));
  return threads.flatMap((text) => {
    const thread = Number(/thread #(\d+)/.exec(text)?.[1]);
    const frames = [...text.matchAll(FRAME_WITH_SOURCE)];
    return frames.map(([, index, pc = 0, line]) => ({
      thread,
      index: Number(index),
      pc: BigInt(pc),
      line: Number(line),
    }));
  });
}

/** The pointers of one frame. A variable that is declared below `line` holds only what was there before. */
export function pointersIn(listing: string, line: number): { name: string; place?: string; value: bigint }[] {
  let declaredAt = 0;
  return listing.split('\n').flatMap((row) => {
    // As in "list.c:3: 0x00007fffffffe588: node.next = 0x0000555555556004". Only a variable's first row has its line.
    declaredAt = Number(/^[^=]*?\.\w+:(\d+)(?::\d+)?: /.exec(row)?.[1] ?? declaredAt);
    const [, place, name, value] = /^[^=]*?(?:(0x[0-9a-f]+): +)?(\S+) = (0x[0-9a-f]+)\b/.exec(row) ?? [];
    return name && value && declaredAt <= line
      ? [{ name: name.replace(SWIFT_WRAPPERS, ''), place, value: BigInt(value) }]
      : [];
  });
}

/** With its symbols, as LLDB has them. Gives nothing for a system library's frame, whose variables are only copies. */
async function locate(lldb: Lldb, threadId: number, { index, pc }: ListedFrame): Promise<Location | undefined> {
  const module = /\/.*/.exec(await lldb.command(`image list --fullpath --address ${hex(pc)}`))?.[0].trim() ?? '';
  const frame = SYSTEM_LIBRARY.test(module) ? undefined : (await lldb.frames(threadId, index + 1))[index];
  if (!frame) return undefined;
  const name = frame.name.replace(/(?: \[(?:opt|inlined|artificial)\])+$/, '');
  return {
    address: hex(pc),
    resolved: [{ function: name, file: frame.file, line: frame.line, module: basename(module) }],
  };
}

/** Gives nothing where no variable holds any of them. The selected frame stays as it was. */
export async function listLocalHolders(lldb: Lldb, blocks: Block[]): Promise<RawHolder[][] | undefined> {
  const threads = await lldb.command('thread list');
  const idOf = (thread: number) => Number(new RegExp(`thread #${thread}: tid = (\\w+)`).exec(threads)?.[1]);
  const selected = /^\* thread #(\d+)/m.exec(threads)?.[1];
  const selectedFrame = /frame #(\d+)/.exec(await lldb.command('frame info'))?.[1] ?? 0;
  const frames = framesIn(await lldb.command('thread backtrace --count 64 all')).slice(0, MAX_FRAMES);
  const holders = blocks.map((): RawHolder[] => []);
  for (const listed of frames) {
    const { thread, index, line } = listed;
    await lldb.command(`thread select ${thread}`);
    await lldb.command(`frame select ${index}`);
    for (const { name, place, value } of pointersIn(await lldb.command(LIST_VARIABLES).catch(() => ''), line)) {
      const found = holders[blocks.findIndex((block) => isInside(value, block))];
      const frame = found && (await locate(lldb, idOf(thread), listed).catch(() => undefined));
      if (frame) found.push({ in: 'stack', name, address: hex(BigInt(place ?? 0)), thread, frame });
    }
  }
  await lldb.command(`thread select ${selected}`);
  await lldb.command(`frame select ${selectedFrame}`);
  return holders.some((found) => found.length > 0) ? holders.map((found) => found.slice(0, MAX_HOLDERS)) : undefined;
}
