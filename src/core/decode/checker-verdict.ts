// The verdict on what AddressSanitizer or Valgrind caught.
import { type FindingKind, hex } from '../finding';
import type { CheckerError, Crash } from './crash';
import type { Verdict } from './scribble-verdict';

function conclusion({ tool, name, access, block, offset }: CheckerError): [FindingKind, string] | undefined {
  const used = access === 'write' ? 'written to' : 'used';
  if (access === 'uninitialized') return ['uninitialized-use', 'A value that was never set was used'];
  if (access === 'free') {
    return block === 'freed' && !offset
      ? ['double-free', 'A block was freed twice']
      : ['invalid-free', 'A pointer that is not an allocated block was freed'];
  }
  if (block === 'freed') {
    return [access === 'write' ? 'write-after-free' : 'use-after-free', `A block was ${used} after it was freed`];
  }
  if (block === 'beside') return ['crash', `Memory outside the bounds of a block was ${used}`];
  return name && block !== 'none' ? ['crash', `${tool} found ${name}`] : undefined;
}

/** Gives nothing for a wild address, which is judged as any fault is. */
export function checkerVerdict({ checker, address }: Crash): Verdict | undefined {
  const [kind, message] = (checker && conclusion(checker)) ?? [];
  if (!checker || !kind || !message) return undefined;
  const { tool, offset, size } = checker;
  const isInside = offset !== undefined && size !== undefined;
  const where = isInside ? `, at offset ${offset} in a block of ${size} bytes` : '';
  const notes = message.startsWith(`${tool} `) ? [] : [`${tool} caught this${where}.`];
  return { kind, certainty: 'certain', message, address: address === undefined ? undefined : hex(address), notes };
}
