import type { Finding, FindingKind } from '../finding';

const RUN = 'run the program under LLDB Zombie (lldb-zombie run -- PROGRAM)';

/** What to do about a finding that was read from a text that does not say where the memory was freed. */
export const NEXT_STEP: Record<FindingKind, string> = {
  'zombie-message': `Look for one release too many, or a delegate or observer that outlived its object. To see who freed it, ${RUN}.`,
  'use-after-free': `Look for a pointer that was kept after its memory was freed. To see where that was, ${RUN}.`,
  'write-after-free': `The write came before this point, which only noticed it. To stop at the write, ${RUN} with --guard all.`,
  'uninitialized-use': `Look for a field that is read before it is set. To see where its block was allocated, ${RUN}.`,
  'double-free': `Look for two owners of one block. To see both frees, ${RUN}.`,
  'invalid-free': `Look for a pointer that was freed before, was moved, or never came from malloc. To tell which, ${RUN}.`,
  crash: `Start from the innermost frame of your own code. To rule out freed memory, ${RUN}.`,
};

export function nextStep({ kind, freed, allocated }: Pick<Finding, 'kind' | 'freed' | 'allocated'>): string {
  if (freed && kind !== 'crash') return `To see what still held the pointer, and the line to change, ${RUN}.`;
  return allocated ? 'Start from the innermost frame of your own code.' : NEXT_STEP[kind];
}
