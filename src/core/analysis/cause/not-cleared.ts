// An owner let go, and its field went on pointing at the object.
import type { Edit } from '../../finding';
import { calledName, type Effect } from '../../source/effects';
import { alwaysLeadsTo, dominates, mayReach, mentionsOf } from '../../source/flow';
import { isLoss } from '../../source/holding';
import type { Field } from '../../source/program';
import { textOf } from '../../source/syntax';
import { isDestructor, methodOf } from '../ownership/names';
import type { Mistake } from '../scene';
import type { Deed } from './deeds';
import { assignment, fixAt, replace, replaceStatement } from './edits';
import { extraRelease, suspectAt } from './extra-release';
import type { Account, Inquiry } from './inquiry';
import { cleansUp, TIDIES_UP } from './intent';

const CLOSE_STEPS = 4;
const FILLS = /^(?:add|append|insert|push|setObject:)/;

const nextMention = (effect: Effect) => mentionsOf(effect.place?.key, effect).find((other) => mayReach(effect, other));

/** The field is sure to get another value before it is used again. */
export function isOverwritten(loss: Effect): boolean {
  if (loss.place?.isLocal) return true;
  const later = mentionsOf(loss.place?.key, loss).filter((other) => mayReach(loss, other));
  const store = later.find((other) => other.does === 'store' && alwaysLeadsTo(loss, other));
  if (store)
    return later.every(
      (other) =>
        other.order >= store.order || other.does === 'store' || (loss.does === 'autorelease' && other.does === 'read'),
    );
  // Each arm of an if and its else may store.
  const arms = later.filter(({ does }) => does === 'store').map(({ step }) => step.branches[loss.step.branches.length]);
  const [fork] = arms;
  return (
    later[0]?.does === 'store' &&
    [0, 1].every((arm) => arms.some((each) => each?.fork === fork?.fork && each?.arm === arm))
  );
}

export function clearing(loss: Effect, nothing: string): Edit[] {
  const {
    at,
    step,
    subject,
    code: { unit },
  } = loss;
  if (!subject || step.role !== 'do' || subject.kind === 'assign' || /\+\+|--/.test(textOf(unit, subject))) return [];
  if (subject.start < at.start || subject.end > at.end || (at.macro && subject.start === at.start)) return [];
  const field = textOf(unit, subject);
  if (at.macro?.endsWith('RELEASE')) return replace(unit, at, `DESTROY(${field})`);
  return replaceStatement(loss, [], textOf(unit, step), [assignment(unit, field, nothing)]);
}

/** Its object is on its way out, so that nothing need be cleared. */
function isInDealloc({ entry, effect }: Deed, { program }: Inquiry): boolean {
  const className = effect?.code.routine.className;
  const isOwn = (name: string | undefined) =>
    program.lineage(name).includes(className ?? '') || program.lineage(className).includes(name ?? '');
  const { frames } = entry.actor;
  const outside = frames.findIndex((frame) => !isOwn(methodOf(frame).className));
  return frames.slice(0, outside < 0 ? undefined : Math.max(outside, 1)).some(isDestructor);
}

/** The message that is sent to what was read. */
function messageTo({ code, at }: Effect): string | undefined {
  const call = code.effects.find((each) => each.at.kind === 'call' && each.at.receiver === at);
  return call && calledName(call);
}

/** Only -init ever sets it, so it is meant to last until -dealloc. */
function isForLife(field: Field, loss: Effect, { program }: Inquiry): boolean {
  const effects = program.effectsOn(field);
  const setsLater = ({ does, code }: Effect) => does === 'store' && !/^_*init|^dealloc$/.test(code.routine.name);
  const isTested = (each: Effect) => each.does === 'read' && each.step.role === 'test' && !messageTo(each);
  const isTidying = cleansUp(loss) || TIDIES_UP.test(loss.code.routine.name);
  return !isTidying && !field.property && !effects.some((each) => setsLater(each) || isTested(each));
}

/** To clear the field would only move the failure: its function has just set it, or goes on to use it. */
function isNeedless(loss: Effect): boolean {
  const next = nextMention(loss);
  const previous = mentionsOf(loss.place?.key, loss).findLast((other) => dominates(other, loss));
  const isUsedAfter =
    !!next && next.does !== 'store' && (next.step.role !== 'test' || !!messageTo(next)) && dominates(loss, next);
  const isJustFilled = !!previous && FILLS.test(messageTo(previous) ?? '');
  const { name, body } = loss.code.routine;
  const isClose = ({ step }: Effect) => body().steps.indexOf(loss.step) - body().steps.indexOf(step) <= CLOSE_STEPS;
  const isJustSet =
    previous?.does === 'store' &&
    !loss.step.branches[previous.step.branches.length] &&
    (isClose(previous) || /^_*init/.test(name));
  return loss.does === 'autorelease' || isUsedAfter || isJustSet || isJustFilled || (!!previous && isLoss(previous));
}

/** Of two releases in a row that are written alike, the second is the one too many. */
function twinOf({ effect }: Deed, losses: Deed[]): Deed | undefined {
  const next = effect && nextMention(effect);
  const textIn = ({ code, at }: Effect) => textOf(code.unit, at);
  const isTwin = next && isLoss(next) && (textIn(next) === textIn(effect) || !isOverwritten(next));
  return isTwin && dominates(effect, next) ? losses.find((loss) => loss.effect === next) : undefined;
}

/** Of releases that the optimiser has merged, only one may leave the field as it is. */
function asDangling(loss: Deed, { reader }: Inquiry): Deed {
  const left = loss.effect ? [] : (loss.candidates?.filter((each) => !isOverwritten(each)) ?? []);
  return left.length === 1 ? reader.lossAmong(loss.entry, left) : loss;
}

/** The release after which the field was left pointing at the object. */
function danglingRelease({ losses, isUsed }: Account, inquiry: Inquiry): Deed | undefined {
  const earlier = losses.filter((loss) => loss !== inquiry.late && loss.effect);
  const left = earlier.filter(({ effect }) => effect && !isOverwritten(effect));
  const live = left.filter((loss) => !isInDealloc(loss, inquiry));
  if (live.length > 0)
    return new Set(live.map(({ effect }) => effect)).size === 1
      ? live[0]
      : (live.find(({ effect }) => effect && isNeedless(effect)) ?? live[0]);

  const isStillRunning = ({ frame, entry }: Deed) => {
    const [own, caller] = entry.actor.frames.filter(({ library }) => !library);
    const isSameCall = (index: number) => own !== frame || !caller || inquiry.users[index + 1]?.pc === caller?.pc;
    return inquiry.users.some(
      (user, index) => user.function === frame?.function && user.line !== frame?.line && isSameCall(index),
    );
  };
  // Only a release later in the same -dealloc is known to be of the same object's field.
  const isFollowed = (loss: Deed) => {
    const next = losses[losses.indexOf(loss) + 1];
    const dealloc = loss.entry.actor.frames.findLast(isDestructor);
    return (
      next?.effect !== loss.effect && next?.entry.actor.frames.some((frame) => frame.function === dealloc?.function)
    );
  };
  const isUsedLater = (loss: Deed) => isUsed && loss === earlier.at(-1) && isStillRunning(loss);
  const dying = left.findLast((loss) => isFollowed(loss) || isUsedLater(loss));
  // A setter that is given its own value has a verdict of its own.
  const isReentered = (loss: Deed) =>
    isUsed && isStillRunning(loss) && inquiry.users[0]?.function !== loss.frame?.function;
  return (
    dying ??
    earlier.findLast(
      (loss) =>
        !loss.effect?.place?.isLocal && !loss.effect?.at.macro?.match(/^(?:ASSIGN|DESTROY)/) && isReentered(loss),
    )
  );
}

/** The source alone shows this one, whether or not the field's retain was recognised. */
export function releasedTwice({ field, losses }: Account, inquiry: Inquiry): Mistake | undefined {
  const isRepeated = (loss: Deed) => loss.effect && !isOverwritten(loss.effect) && twinOf(loss, losses);
  const twin = losses.map(isRepeated).find(Boolean);
  return twin ? extraRelease(twin, `releases ${field.name} a second time`, inquiry) : undefined;
}

export function notCleared(account: Account, inquiry: Inquiry): Mistake | undefined {
  const { field } = account;
  const losses = account.losses.map((loss) => (loss === inquiry.late ? loss : asDangling(loss, inquiry)));
  const loss = danglingRelease({ ...account, losses }, inquiry);
  if (!loss?.effect || !loss.frame) return undefined;
  if (isNeedless(loss.effect) || isForLife(field, loss.effect, inquiry))
    return extraRelease(loss, `${loss.entry.event}s the reference that ${field.label} still needs`, inquiry);

  const edits = clearing(loss.effect, 'nil');
  const advice = edits[0]?.after.includes('DESTROY')
    ? 'Use DESTROY, which also sets it to nil.'
    : `Set ${field.name} to nil after this release.`;
  const { possibleSuspects } = inquiry.finding;
  return {
    cause: 'not-cleared',
    verdict: `${field.label} went on pointing at ${inquiry.noun} after it had released it`,
    fix: fixAt(loss.frame, advice, edits, inquiry.program.sources),
    ...(possibleSuspects?.length === 2 &&
    inquiry.late?.effect &&
    !isInDealloc(inquiry.late, inquiry) &&
    !isOverwritten(inquiry.late.effect)
      ? { possibleSuspects }
      : { suspect: suspectAt(loss, `releases ${field.name} and leaves it set`, inquiry) }),
  };
}
