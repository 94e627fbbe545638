// An owner let go, and its field went on pointing at the object.
import type { Edit } from '../../finding';
import type { Effect } from '../../source/effects';
import { alwaysLeadsTo, dominates, mayReach, mentionsOf } from '../../source/flow';
import { isLoss } from '../../source/holding';
import { textOf } from '../../source/syntax';
import { isDestructor, methodOf } from '../ownership/names';
import type { Mistake } from '../scene';
import type { Deed } from './deeds';
import { assignment, fixAt, replace, replaceStatement } from './edits';
import { extraRelease, suspectAt } from './extra-release';
import type { Account, Inquiry } from './inquiry';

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

/** To clear the field would only move the failure: its function has just set it, or goes on to use it. */
function isNeedless(loss: Effect): boolean {
  const next = nextMention(loss);
  const previous = mentionsOf(loss.place?.key, loss).findLast((other) => dominates(other, loss));
  const isUsedAfter = !!next && next.does !== 'store' && next.step.role !== 'test' && dominates(loss, next);
  const isJustSet = previous?.does === 'store' && !loss.step.branches[previous.step.branches.length];
  return loss.does === 'autorelease' || isUsedAfter || isJustSet || (!!previous && isLoss(previous));
}

/** Of two releases in a row that are written alike, the second is the one too many. */
function twinOf({ effect }: Deed, losses: Deed[]): Deed | undefined {
  const next = effect && nextMention(effect);
  const textIn = ({ code, at }: Effect) => textOf(code.unit, at);
  const isTwin = next && isLoss(next) && (textIn(next) === textIn(effect) || !isOverwritten(next));
  return isTwin && dominates(effect, next) ? losses.find((loss) => loss.effect === next) : undefined;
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

  const isStillRunning = ({ frame }: Deed) =>
    inquiry.users.some((user) => user.function === frame?.function && user.line !== frame?.line);
  const isFollowed = (loss: Deed) => losses.slice(losses.indexOf(loss)).some(({ effect }) => effect !== loss.effect);
  const dying = left.findLast((loss) => isFollowed(loss) || (isUsed && isStillRunning(loss)));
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

export function notCleared(account: Account, inquiry: Inquiry): Mistake | undefined {
  const { field, losses } = account;
  const loss = danglingRelease(account, inquiry);
  if (!loss?.effect || !loss.frame) return undefined;
  const twin = twinOf(loss, losses);
  if (twin) return extraRelease(twin, `releases ${field.name} a second time`, inquiry);
  if (isNeedless(loss.effect))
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
