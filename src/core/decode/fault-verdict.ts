// The verdict on a bad access, from its address, its registers and its innermost frame.
import { type Frame, hex } from '../finding';
import { nameOf } from '../frames';
import type { Crash, PlacedFrame } from './crash';
import {
  countsReferences,
  IN_ALLOCATOR,
  isInAllocator,
  sendsMessage,
  takesObject,
  touchesObject,
} from './runtime-frames';
import { readingsIn, scribbleVerdict, type Verdict } from './scribble-verdict';
import { overflowVerdict } from './stack-overflow';

export const NULL_PAGE = 0x1000n;
/** Where the Objective-C runtime faults when it follows an isa of zero. */
const ZERO_ISA_FAULTS = [0xcn, 0x10n, 0x18n, 0x20n];
/** A class's fields end before this. Its flags are the only ones that are read a byte at a time. */
const CLASS_SIZE = 0x40n;
const CLASS_FLAG_BYTES = [0x11n, 0x1dn, 0x21n];
/** How far into one of the runtime's functions the object itself is read. Between the two, it depends on the version. */
const [FIRST_LOAD, PAST_FIRST_LOAD] = [8, 24];

/** The names of the registers that hold the receiver and the selector on entry to objc_msgSend. */
export function messageRegisters({ registers }: Crash, top: Frame): [receiver: string, selector: string] {
  const returnsStruct = top.function?.includes('_stret');
  if (registers.has('rdi')) return returnsStruct ? ['rsi', 'rdx'] : ['rdi', 'rsi'];
  if (registers.has('eax')) return ['eax', 'ecx'];
  if (registers.has('r0')) return returnsStruct ? ['r1', 'r2'] : ['r0', 'r1'];
  return ['x0', 'x1'];
}

/** The registers that hold a whole word of scribble. */
export function scribbledRegisters(crash: Crash): [name: string, value: bigint][] {
  return [...crash.registers].filter(([, value]) => value >> 60n && readingsIn(value, crash).readings.length > 0);
}

function ordinary(message: string, ...notes: string[]): Verdict {
  return { kind: 'crash', certainty: 'certain', message, notes };
}

function scribbleInAddress(crash: Crash, top?: Frame): Verdict | undefined {
  if (crash.address === undefined) return undefined;
  const verdict = scribbleVerdict(crash.address, crash);
  if (!verdict) return undefined;
  const { readings, healthy } = readingsIn(crash.address, crash);
  const frameAgrees = top && touchesObject(top) && readings.some(({ via }) => via.endsWith('isa'));
  const registerAgrees = scribbledRegisters(crash).length > 0;
  return !healthy && (frameAgrees || registerAgrees) ? { ...verdict, certainty: 'certain' } : verdict;
}

function scribbleInRegister(crash: Crash): Verdict | undefined {
  // Bit counting loads the same patterns, so a register counts only when the fault is of the kind that it would cause.
  const [name, value] = (crash.nonCanonical && scribbledRegisters(crash)[0]) || [];
  const verdict = value === undefined ? undefined : scribbleVerdict(value, crash);
  verdict?.notes?.unshift(`x86-64 gives no address for this kind of fault, but ${name} holds one that would cause it.`);
  return verdict;
}

/** The register that holds the object on entry to one of the runtime's functions. */
export function receiverRegister(crash: Crash, top: Frame): string {
  return /_(x\d+)$/.exec(top.function ?? '')?.[1] ?? messageRegisters(crash, top)[0];
}

/** Whether the address is the supposed object itself, and not a field of the class that a damaged isa names. */
function isSmallNumber(address: bigint, crash: Crash, top: PlacedFrame): boolean | 'perhaps' {
  if (address >= NULL_PAGE) return false;
  const receiver = takesObject(top) ? crash.registers.get(receiverRegister(crash, top)) : undefined;
  if (receiver) return receiver === address;
  if (address < 8n) return true;
  if (address <= CLASS_SIZE && (address % 2n === 0n || CLASS_FLAG_BYTES.includes(address))) return false;
  const { intoFunction = NaN } = top;
  if (intoFunction <= FIRST_LOAD) return true;
  return intoFunction >= PAST_FIRST_LOAD ? false : 'perhaps';
}

function notAnObject(address: bigint, top: Frame, isSure: boolean): Verdict {
  const use = sendsMessage(top) ? 'A message was sent to' : `${top.function ?? 'The Objective-C runtime'} was given`;
  const advice = 'a number that is passed or returned where an object is expected, or a variable that was never set';
  if (isSure)
    return ordinary(`${use} ${hex(address)}, which is a small number and not an object`, `Look for ${advice}.`);
  const note = `Either it is a freed object whose isa has been written over with a small number, or it is ${advice}.`;
  return ordinary(`${use} something that is not an object`, note);
}

function deadObject(crash: Crash, top: Frame): Verdict {
  const { address, selector } = crash;
  const where = top.function ?? 'the Objective-C runtime';
  if (address !== undefined && (address & 0xffffffffn) === 0xbad0n) {
    return ordinary(
      'Two threads used one strong variable at the same time',
      'objc_storeStrong leaves 0xbad0 in a variable while it stores to it, so this is a data race and not a zombie.',
    );
  }
  const isSmall = address && isSmallNumber(address, crash, top);
  if (isSmall) return notAnObject(address, top, isSmall === true);
  const notes = [
    `The fault is in ${where}, which follows an object's isa. It fails so when the object has been freed.`,
  ];
  if (address !== undefined && ZERO_ISA_FAULTS.includes(address)) {
    notes.push(`The address ${hex(address)} means that the isa was zero, as it is in a block that free has cleared.`);
  }
  const what = selector ? `The message ${selector}` : 'A message';
  const message = sendsMessage(top)
    ? `${what} was sent to a deallocated object`
    : `A deallocated object was used in ${where}`;
  return { kind: 'zombie-message', certainty: 'likely', message, notes };
}

function plainFault({ address, nonCanonical, failedAuthentication, apple }: Crash, top?: Frame): Verdict {
  const notes: string[] = [];
  if (failedAuthentication) {
    notes.push('Its top bits are set, as they are in a damaged pointer or in one that failed pointer authentication.');
  }
  if (!top && apple && ZERO_ISA_FAULTS.includes(address ?? 0n)) {
    notes.push('If the innermost frame is objc_msgSend or objc_release, this is a deallocated object instead.');
  }
  if (top && countsReferences(top)) {
    notes.push(`A fault in ${nameOf(top)} can come from a freed object, or from one that two threads changed at once.`);
  }
  if (top && isInAllocator(top)) notes.push(IN_ALLOCATOR);
  if (address === undefined) {
    return ordinary(`The program used ${nonCanonical ? 'a non-canonical' : 'a bad'} address`, ...notes);
  }
  if (address >= NULL_PAGE) return ordinary(`The program used the bad address ${hex(address)}`, ...notes);
  return ordinary(`The program used a null pointer${address ? ` plus ${address}` : ''}`, ...notes);
}

export function faultVerdict(crash: Crash, frames: Frame[], top?: Frame): Verdict {
  if (crash.unreadableFile) {
    return ordinary(
      'A part of a mapped file could not be read',
      'The file was changed, or its disk went away, while the program ran. It is often the program or one of its libraries.',
    );
  }
  const scribble = scribbleInAddress(crash, top) ?? scribbleInRegister(crash);
  if (scribble) return scribble;
  const overflow = overflowVerdict(crash, frames);
  if (overflow) return overflow;
  return top && touchesObject(top) ? deadObject(crash, top) : plainFault(crash, top);
}
