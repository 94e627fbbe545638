import type { Incident } from '../evidence';
import { blockFacts, contains, describeBlock, offsetIn, placeIsInDoubt } from './block-facts';
import type { Conclusion } from './conclusion';
import { concludeFault } from './fault';
import { concludeCall } from './library-call';
import { recognizeFill, traceToBlock } from './poisoned-value';
import { concludeSwift } from './swift/conclude';
import type { StackReader } from './symbols';
import { plural } from './wording';

type Of<Type> = Incident & { type: Type };

/** An optimised function that ends in a message jumps to it, so the innermost frame is that function's caller. */
function isSentByCallee({ access, selector }: Of<'message'>, reader: StackReader): boolean {
  const [frame] = reader.stackOf(access)?.frames ?? [];
  const statement = frame && !frame.library ? reader.symbols.statementAt(frame) : undefined;
  const word = /^(?:set(?=[A-Z]))?(\w*)/.exec(selector)?.[1]?.toLowerCase() ?? '';
  // Macros, subscripts and loops send messages without naming them.
  const isImplied = /Subscript|^countByEnumerating/.test(selector) || /\b[A-Z_]{3,}\s*\(/.test(statement ?? '');
  return statement !== undefined && /\w\(|\]/.test(statement) && !isImplied && !statement.toLowerCase().includes(word);
}

function concludeMessage(incident: Of<'message'>, reader: StackReader): Conclusion {
  const {
    address,
    selector,
    blocks: [block],
  } = incident;
  const className = block && blockFacts(block, reader).className;
  const call = className ? `-[${className} ${selector}]` : `-${selector}`;
  const notes = [
    block?.className !== undefined &&
      !block.deallocated &&
      'It was caught as its memory was freed, not at the end of -dealloc.',
    isSentByCallee(incident, reader) &&
      'The line shown does not name this message, so it may be the last act of a function called there, which leaves no frame.',
  ];
  return {
    kind: 'zombie-message',
    message: `${call} was sent to a deallocated ${className ?? 'object'} (${address})`,
    address: BigInt(address),
    selector,
    block,
    likely: block && placeIsInDoubt(block),
    notes: notes.filter((note) => typeof note === 'string'),
  };
}

function concludeDamage(incident: Of<'damage'>, reader: StackReader): Conclusion {
  const { length, foundAt, afterNeighbour, blocks } = incident;
  const [address, block] = [BigInt(incident.address), blocks[0]];
  const what = block ? describeBlock(block, reader).replace(/^a/, 'A') : 'Freed memory';
  const where = block ? ` at offset ${offsetIn(block, address)}` : '';
  const when = foundAt === 'exit' ? 'at exit' : 'as the block left quarantine';
  const notes = [`${plural(length, 'changed byte')} gave it away ${when}. Set guard to all to stop at the write.`];
  if (afterNeighbour) notes.push('The damage starts where another block ends, so it may be an overrun of that one.');
  const likely = afterNeighbour || (block && placeIsInDoubt(block));
  return { kind: 'write-after-free', message: `${what} was written to${where}`, address, block, likely, notes };
}

function concludeBadFree(incident: Of<'bad-free'>, reader: StackReader): Conclusion {
  const address = BigInt(incident.address);
  const block = incident.blocks.find((candidate) => contains(candidate, address));
  if (block) {
    const offset = Number(address - BigInt(block.start));
    if (offset === 0 && block.state !== 'live') {
      const message = `${describeBlock({ ...block, state: 'live' }, reader).replace(/^a/, 'A')} was freed twice`;
      return { kind: 'double-free', message, address, block, likely: placeIsInDoubt(block) };
    }
    const isObject = block.object !== undefined && BigInt(block.object) === address;
    const given = isObject ? '' : `a pointer ${plural(offset, 'byte')} into `;
    const notes = isObject ? ['An object is freed by its last release, never by free.'] : [];
    return {
      kind: 'invalid-free',
      message: `free was given ${given}${describeBlock(block, reader)}`,
      address,
      block,
      notes,
    };
  }

  const isMapped = incident.region === 'stack' || incident.region === 'global';
  const poisoned =
    traceToBlock(address, 'given to free', incident.blocks, reader) ??
    (isMapped ? undefined : recognizeFill(address, 'given to free', reader));
  if (poisoned) return { ...poisoned, address };
  const places = { stack: 'is on a stack', global: 'is a global or a constant', heap: 'is not the start of a block' };
  const place = incident.region ? places[incident.region] : 'malloc never gave out';
  return { kind: 'invalid-free', message: `free was given ${incident.address}, which ${place}`, address };
}

/** Gives nothing for a fault that is the program's own business. */
export function conclude(incident: Incident, reader: StackReader): Conclusion | undefined {
  const swift = concludeSwift(incident, reader);
  if (swift) return swift;
  switch (incident.type) {
    case 'message':
      return concludeMessage(incident, reader);
    case 'fault':
      return concludeFault(incident.fault, incident.blocks, reader);
    case 'damage':
      return concludeDamage(incident, reader);
    case 'bad-free':
      return concludeBadFree(incident, reader);
    case 'call':
      return concludeCall(incident, reader);
  }
}
