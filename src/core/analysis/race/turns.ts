// Whether the source shows that one thread's work on a field was over before the other's began.
import type { Frame } from '../../finding';
import { calledName, type Effect, effectsAt } from '../../source/effects';
import type { Program } from '../../source/program';
import { textOf } from '../../source/syntax';
import { ownFrames, type Writer } from './sites';

type Visit = Pick<Writer, 'stack' | 'frame' | 'readLine'>;

const JOINS = /^(?:pthread_|thrd_)?join$|^dispatch_group_wait$/;
const STARTS = /^(?:pthread_create|thrd_create|dispatch_(?:a?sync|group_async)|detachNewThread.*)$/;
const WAITS = /^(?:(?:sem|pthread_cond|cnd|dispatch_semaphore)_(?:timed)?wait|wait(?:_for|_until)?|acquire)$/;
const WAKES = /^(?:sem_post|(?:pthread_cond|cnd|dispatch_semaphore)_(?:signal|broadcast)|notify_(?:one|all)|release)$/;
const CLOSURE = /block_invoke|operator\(\)/;

/** The calls that a thread's functions make on one side of its visit to the field, with those of the helpers that they call. */
function callsBeside(visit: Visit, side: 'before' | 'after', program: Program): Effect[] {
  const frames = ownFrames(visit.stack);
  const callsIn = (frame: Frame): Effect[] => {
    const { line = 0 } = frame;
    const code = program.codeAt(frame);
    if (!code) return [];
    // A block or a lambda is read as a branch of the function that it is written in.
    const body = CLOSURE.test(frame.function ?? '') ? effectsAt(code, line).at(-1)?.step.branches[0] : undefined;
    const first = frame === visit.frame ? (visit.readLine ?? line) : line;
    return code.effects
      .filter(({ step }) => !body || step.branches[0]?.fork === body.fork)
      .filter(({ step }) => (side === 'before' ? step.endLine < first : step.line >= line));
  };
  const direct = frames.slice(frames.indexOf(visit.frame)).flatMap(callsIn);
  const helpers = [...new Set(direct.flatMap((effect) => calledName(effect) ?? []))];
  return [...direct, ...helpers.flatMap((name) => program.routinesNamed(name)).flatMap(({ effects }) => effects)];
}

/** The semaphores and conditions that such calls are made on, by the last word of each. */
function signalsOf(calls: Effect[], names: RegExp): string[] {
  return calls.flatMap(({ at, code }) => {
    const signal = at.kind === 'call' && names.test(at.name) ? (at.receiver ?? at.args[0]) : undefined;
    return (signal && /\w+(?=\W*$)/.exec(textOf(code.unit, signal))?.[0]) ?? [];
  });
}

const hasCall = (calls: Effect[], names: RegExp) => calls.some((call) => names.test(calledName(call) ?? ''));

export function followsJoin(visit: Visit, program: Program | undefined): boolean {
  return !!program && hasCall(callsBeside(visit, 'before', program), JOINS);
}

export function tookTurns(first: Visit, second: Visit, program: Program | undefined): boolean {
  if (!program) return false;
  const afterFirst = callsBeside(first, 'after', program);
  const woken = signalsOf(afterFirst, WAKES);
  const wasWoken = signalsOf(callsBeside(second, 'before', program), WAITS).some((signal) => woken.includes(signal));
  return wasWoken || hasCall(afterFirst, STARTS) || followsJoin(second, program);
}
