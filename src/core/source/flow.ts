// Which effects of one function can follow which, judged by how its statements nest.
import type { Effect } from './effects';
import type { Branch, Step } from './syntax';

const isSame = (a: Branch, b: Branch | undefined) => a.fork === b?.fork && a.arm === b.arm;

/** Every branch that `outer` is in, `inner` is in too. */
const encloses = (outer: Step, inner: Step) => outer.branches.every((branch, i) => isSame(branch, inner.branches[i]));

export function excludeEachOther(a: Step, b: Step): boolean {
  return a.branches.some(({ fork, arm }, i) => fork === b.branches[i]?.fork && arm !== b.branches[i]?.arm);
}

const loopOf = (step: Step) => step.branches.findLast(({ isLoop }) => isLoop);
const isIn = (branch: Branch | undefined, step: Step) => !!branch && step.branches.some((each) => isSame(each, branch));

function exitsBetween(a: Effect, b: Effect): Step[] {
  const isBetween = ({ start }: Step) => start >= a.step.start && start < b.step.start;
  return a.code.routine
    .body()
    .steps.filter((step) => (step.role === 'return' || step.role === 'leave') && isBetween(step));
}

/** `b` cannot run unless `a` has. */
export function dominates(a: Effect, b: Effect): boolean {
  return encloses(a.step, b.step) && mayReach(a, b);
}

export function mayReach(a: Effect, b: Effect): boolean {
  if (a.code !== b.code || a.order >= b.order || excludeEachOther(a.step, b.step)) return false;
  const skips = (exit: Step) => exit.role === 'return' || isIn(loopOf(exit), b.step);
  return !exitsBetween(a, b).some((exit) => encloses(exit, a.step) && !encloses(exit, b.step) && skips(exit));
}

/** Once `a` has run, `b` will. */
export function alwaysLeadsTo(a: Effect, b: Effect): boolean {
  if (a.code !== b.code || a.order >= b.order || !encloses(b.step, a.step)) return false;
  const skips = (exit: Step) =>
    exit.role === 'return' || isIn(exit.branches.at(-2), b.step) || exit.branches.length < 2;
  return !exitsBetween(a, b).some((exit) => !excludeEachOther(exit, a.step) && skips(exit));
}

/** `b` is in a loop that `a` is outside of. */
export function repeatsAfter(a: Effect | undefined, b: Effect): boolean {
  const loop = loopOf(b.step);
  return !!loop && !(a && isIn(loop, a.step));
}

export function mentionsOf(key: string | undefined, { code }: Effect): Effect[] {
  return key === undefined ? [] : code.effects.filter(({ place }) => place?.key === key);
}

/** The stores whose value a place may have at `use`. `undefined` stands for the value that it had on entry. */
export function reachingStores(key: string, use: Effect): (Effect | undefined)[] {
  const stores = mentionsOf(key, use).filter(({ does }) => does === 'store');
  const last = stores.findLast((store) => dominates(store, use));
  const later = stores.filter((store) => store.order > (last?.order ?? -1) && mayReach(store, use));
  const fromLastRound = stores.filter(
    (store) => store.order >= use.order && repeatsAfter(last, use) && isIn(loopOf(use.step), store.step),
  );
  return [last, ...later, ...fromLastRound];
}

/** Nothing of its function runs after it, so an optimiser may jump to it and leave no frame. */
export function isLastAct(effect: Effect): boolean {
  const next = effect.code.effects.find((other) => mayReach(effect, other));
  // A macro that clears a place does so before it releases.
  const isClearing = next?.at.macro !== undefined && next.step === effect.step;
  return isClearing ? isLastAct(next) : !next || (effect.step.role === 'return' && next.step !== effect.step);
}
