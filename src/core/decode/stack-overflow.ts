// A stack runs out in whichever function comes last, and that is often objc_msgSend.
import type { Frame } from '../finding';
import { type Crash, crashedThread } from './crash';
import type { Verdict } from './scribble-verdict';

export const OVERFLOWED = 'The stack overflowed';

const STACK_GUARD = 0x4000n;
/** Where stacks lie: on Apple silicon, under Rosetta, for an Intel Mac's threads, and at the top of x86-64 and arm64. */
const STACK_RANGES: [start: bigint, end: bigint][] = [
  [0x160000000n, 0x170000000n],
  [0x300000000n, 0x320000000n],
  [0x700000000000n, 0x700100000000n],
  [0x7ff700000000n, 0x800000000000n],
  [0xffff00000000n, 0x1000000000000n],
];
/** How many frames may stand above the cycle, and how many may be in it. */
const [DEEPEST_START, LONGEST_CYCLE] = [24, 40];
/** No walk of a tree goes this deep. */
const ENDLESS_FRAMES = 150;

interface Recursion {
  name?: string;
  turns: number;
  frames: number;
  /** The stack, as far as it is given, never leaves the cycle. */
  unending: boolean;
}

/** The longest run of one cycle of calls near the top of a stack. */
export function recursionIn(frames: Frame[]): Recursion | undefined {
  // A stripped library gives one name to many functions.
  const calls = frames.map(
    ({ function: name, pc, library }, index) => (library ? (pc ?? name) : (name ?? pc)) ?? index,
  );
  let best: Recursion | undefined;
  for (let start = 0; start < Math.min(DEEPEST_START, calls.length); start++) {
    for (let length = 1; length <= LONGEST_CYCLE; length++) {
      let end = start + length;
      while (end < calls.length && calls[end] === calls[end - length]) end++;
      const turns = Math.floor((end - start) / length);
      if (turns < 3 || end - start <= (best?.frames ?? 0)) continue;
      // The name does not depend on where in the cycle the stack ran out.
      const cycle = frames.slice(start, start + length);
      const own = cycle.filter(({ library }) => !library);
      const [name] = (own.length > 0 ? own : cycle).flatMap((frame) => frame.function ?? []).sort();
      best = { name, turns, frames: end - start, unending: end === calls.length };
    }
  }
  return best;
}

function overflowed(certainty: Verdict['certainty'], recursion?: Recursion): Verdict {
  const note = recursion?.name
    ? `${recursion.name} is on the stack at least ${recursion.turns} times. Look for why that recursion does not end.`
    : 'Look for a recursion that does not end.';
  return { kind: 'crash', certainty, message: OVERFLOWED, notes: [note] };
}

export function overflowVerdict(crash: Crash, frames: Frame[]): Verdict | undefined {
  const { address, registers, protectedMemory } = crash;
  const sp = registers.get('sp') ?? registers.get('rsp') ?? registers.get('esp');
  const underStack =
    sp !== undefined && address !== undefined && sp > STACK_GUARD && address < sp + 256n && sp - address < STACK_GUARD;
  if (crash.stackOverflow || underStack) return overflowed('certain', recursionIn(frames));
  if (/^_*chkstk/.test(frames[0]?.function ?? '')) return overflowed('likely', recursionIn(frames));
  if (crash.nonCanonical || (sp !== undefined && address !== undefined)) return undefined;

  const inStacks = address !== undefined && STACK_RANGES.some(([start, end]) => address >= start && address < end);
  // A 32-bit program's stacks can be anywhere.
  const in32Bits = protectedMemory && address !== undefined && address > STACK_GUARD && address >> 32n === 0n;
  if (address !== undefined && !inStacks && !in32Bits) return undefined;
  const recursion = recursionIn(frames);
  const depth = Math.max(recursion?.frames ?? 0, (crashedThread(crash)?.depth ?? 0) - frames.length);
  const recurses =
    recursion && (protectedMemory || depth >= ENDLESS_FRAMES || (recursion.unending && recursion.turns > 3));
  // A push faults in the last bytes of the guard page.
  const atGuard = protectedMemory && inStacks && (address & 0xfffn) >= 0xc00n;
  return recurses || atGuard ? overflowed('likely', recursion) : undefined;
}
