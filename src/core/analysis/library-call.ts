// A freed block that was given to a function of the C library, or to a system call.
import type { Incident } from '../evidence';
import { describeBlock, offsetIn, placeIsInDoubt } from './block-facts';
import type { Conclusion } from './conclusion';
import type { StackReader } from './symbols';

export function concludeCall(incident: Incident & { type: 'call' }, reader: StackReader): Conclusion {
  const [address, block] = [BigInt(incident.address), incident.blocks[0]];
  const what = block ? describeBlock(block, reader).replace(/^a/, 'A') : 'Freed memory';
  const offset = block ? offsetIn(block, address) : 0;
  const where = offset > 0 ? ` at offset ${offset}` : '';
  return {
    kind: incident.write ? 'write-after-free' : 'use-after-free',
    message: `${what} was ${incident.write ? 'written to' : 'read'}${where} by ${incident.function}`,
    address,
    block,
    likely: block && placeIsInDoubt(block),
  };
}
