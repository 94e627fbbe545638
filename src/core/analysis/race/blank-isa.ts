import type { Block, Fault } from '../../evidence';
import { describeBlock, placeIsInDoubt } from '../block-facts';
import type { Conclusion } from '../conclusion';
import { registerValue } from '../fault-address';
import type { StackReader } from '../symbols';

/** A message's look-up reads no further into a class than this. */
const CLASS_SIZE = 128n;

/** While one thread opens a guarded zombie's page, another that sends it a message can read zero for its class. */
export function recognizeBlankIsa(fault: Fault, blocks: Block[], reader: StackReader): Conclusion | undefined {
  const receiver = registerValue(fault, 'rdi') ?? registerValue(fault, 'x0');
  const block = blocks.find(
    ({ object, guarded, state }) => guarded && state === 'freed' && object && BigInt(object) === receiver,
  );
  if (!block || fault.write || fault.address === undefined || BigInt(fault.address) >= CLASS_SIZE) return undefined;
  const message = `A message was sent to ${describeBlock(block, reader)}`;
  return { kind: 'zombie-message', message, address: receiver, block, likely: placeIsInDoubt(block) };
}
