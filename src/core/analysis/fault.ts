import { describeException } from '../decode/exceptions';
import type { Block, Fault } from '../evidence';
import { hex } from '../finding';
import { blockFacts, contains, describeBlock, nounFor, offsetIn, placeIsInDoubt } from './block-facts';
import type { Conclusion } from './conclusion';
import { faultingAccess, isMemoryFault, registerValue } from './fault-address';
import type { Operand } from './operand';
import { type Deed, recognizeFill, recognizeIndex, traceToBlock } from './poisoned-value';
import { recognizeBlankIsa } from './race/blank-isa';
import type { StackReader } from './symbols';
import { doneAt } from './wording';

const DEEDS: Record<Operand['use'], Deed> = {
  read: 'followed',
  write: 'written through',
  jump: 'called',
  'jump-through': 'followed',
};
const NULL_PAGE = 4096n;
const WIDEST_VECTOR = 64n;
const JUST_PAST = 64n;

/** The values that went into the address. A register comes before the sum, which has more added to it. */
function ingredients(fault: Fault, access: Operand): { value: bigint; register?: string }[] {
  const all = [
    ...access.registers.map((register) => ({ register, value: registerValue(fault, register) })),
    { value: access.address },
  ];
  return all.flatMap(({ value, ...rest }) => (value === undefined ? [] : [{ value, ...rest }]));
}

function byValue(fault: Fault, access: Operand, read: (value: bigint) => Conclusion | undefined) {
  for (const { value, register } of ingredients(fault, access)) {
    const conclusion = read(value);
    if (conclusion) return { ...conclusion, registers: register ? { [register]: hex(value) } : undefined };
  }
  return undefined;
}

/** strlen and its kin round a pointer down, and so begin a little before the string. */
function isRoundedDownFrom(block: Block, fault: Fault, { address, vector, use }: Operand): boolean {
  const gap = BigInt(block.start) - (address ?? 0n);
  const held = Object.values(fault.registers).some((value) => contains(block, BigInt(value)));
  return Boolean(vector) && use === 'read' && gap > 0n && gap < WIDEST_VECTOR && held;
}

/** A cursor that had reached the end of a buffer, or a field or two beyond. No other block shares a guarded one's pages. */
export function isJustPast({ guarded, start, size }: Block, address: bigint): boolean {
  const gap = address - BigInt(start) - BigInt(size ?? 0);
  return Boolean(guarded) && size !== undefined && gap >= 0n && gap < JUST_PAST;
}

/** The live block that the address was reckoned from, when the address is not in it. */
function overrunBlock(fault: Fault, access: Operand, blocks: Block[]): Block | undefined {
  const base = registerValue(fault, access.registers[0] ?? '');
  const block = blocks.find((each) => each.state === 'live' && base !== undefined && contains(each, base));
  return block && access.address !== undefined && !contains(block, access.address) ? block : undefined;
}

function byPlace(fault: Fault, access: Operand, blocks: Block[], reader: StackReader): Conclusion | undefined {
  const { address, use } = access;
  if (address === undefined) return undefined;
  const dead = blocks.filter((block) => block.state !== 'live');
  const inside = dead.find((block) => contains(block, address) || isRoundedDownFrom(block, fault, access));
  const touched = inside ?? dead.find((block) => isJustPast(block, address));
  const pointsInto = (block: Block) => ingredients(fault, access).some(({ value }) => contains(block, value));
  const block = touched ?? dead.find(pointsInto);
  if (!block) return undefined;
  // Vector code reckons one buffer's address from another's, so only there does a live base say nothing.
  const overrun = !access.vector && overrunBlock(fault, access, blocks);

  const what = describeBlock(block, reader);
  const offset = offsetIn(block, address);
  const where = touched && offset > 0 ? ` at offset ${offset}${inside ? '' : ', just past its end'}` : '';
  const messages = {
    read: `${what} was read${where}`,
    write: `${what} was written to${where}`,
    jump: `${what} was called as code`,
    'jump-through': `a function pointer in ${what} was called`,
  };
  const notes = [
    !touched && `The address, ${hex(address)}, is outside the block, but was reckoned from a pointer to it.`,
    overrun && `The address was reckoned from a live block (${overrun.start}), so this may be an overrun of that.`,
  ].filter((note) => typeof note === 'string');
  return {
    kind: use === 'write' && touched ? 'write-after-free' : 'use-after-free',
    message: messages[use].replace(/^a/, 'A'),
    block,
    likely: notes.length > 0 || placeIsInDoubt(block),
    notes,
  };
}

function crashMessage(fault: Fault, access: Operand | undefined): string {
  if (fault.stackOverflow) return 'The stack overflowed';
  if (access?.address === undefined) return `The program crashed with ${fault.signal}`;
  const { address, use } = access;
  if (use === 'jump') return `The program jumped to ${address < NULL_PAGE ? 'a null pointer' : hex(address)}`;
  if (use === 'jump-through' && (fault.address === undefined || BigInt(fault.address) !== address)) {
    return `The program jumped to a bad address, which it read from ${hex(address)}`;
  }
  const verb = use === 'write' ? 'written' : 'read';
  if (address < NULL_PAGE) return `A null pointer was ${DEEDS[use]} (address ${hex(address)})`;
  return `The address ${hex(address)} could not be ${verb}`;
}

function crash(fault: Fault, access: Operand | undefined, blocks: Block[], reader: StackReader): Conclusion {
  const { sentence } = describeException({ signal: fault.signal, type: fault.exceptionType });
  const wasSent = /^SIG(SEGV|BUS)$/.test(fault.signal) && !isMemoryFault(fault, reader.evidence.platform);
  const notes = [wasSent ? 'The signal was sent with kill or raise. No bad address caused it.' : sentence];
  if (fault.stackOverflow) notes[0] = 'The calls went too deep, as in an endless recursion, or a local is too large.';
  const overrun = access && !access.vector && overrunBlock(fault, access, blocks);
  if (overrun) {
    const facts = blockFacts(overrun, reader);
    const what = `a live ${nounFor(facts)}${doneAt('allocated', facts.allocated)}`;
    notes.push(`The address was reckoned from a pointer to ${what}, and is outside it.`);
  }
  return { kind: 'crash', message: crashMessage(fault, access), notes };
}

/** `blocks` are only candidates. One is blamed only if the access that faulted leads to it. */
export function concludeFault(fault: Fault, blocks: Block[], reader: StackReader): Conclusion | undefined {
  const access = faultingAccess(fault, reader.evidence.platform);
  let conclusion: Conclusion | undefined;
  if (access && !fault.stackOverflow) {
    const deed = DEEDS[access.use];
    conclusion =
      byValue(fault, access, (value) => traceToBlock(value, deed, blocks, reader, access.use === 'jump-through')) ??
      byPlace(fault, access, blocks, reader) ??
      recognizeIndex(registerValue(fault, access.registers[1] ?? '') ?? 0n, blocks, reader) ??
      byValue(fault, access, (value) => recognizeFill(value, deed, reader)) ??
      recognizeBlankIsa(fault, blocks, reader);
  }
  if (fault.handled && !conclusion?.block) return undefined;
  const { signal, type } = describeException({ signal: fault.signal, type: fault.exceptionType });
  const exception = type ? { type, signal } : { signal };
  return {
    ...(conclusion ?? crash(fault, access, blocks, reader)),
    address: conclusion?.address ?? access?.address,
    exception,
  };
}
