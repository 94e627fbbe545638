// A release of something that was not owned.
import type { Edit, Frame, Suspect } from '../../finding';
import { nameOf } from '../../frames';
import { calledName, type Effect, isSelf } from '../../source/effects';
import { dominates, mayReach, mentionsOf, repeatsAfter } from '../../source/flow';
import { isBorrowed, isLoss, type Origin } from '../../source/holding';
import { type Field, isDeclaredToOwn } from '../../source/program';
import { textOf } from '../../source/syntax';
import { nameHolders } from '../holders';
import { consumes } from '../ownership/names';
import type { Mistake } from '../scene';
import { suspectsOf } from '../wording';
import type { Deed } from './deeds';
import { fixAt, removeStatement, replace } from './edits';
import { type Account, countOf, type Inquiry } from './inquiry';
import { cleansUp, TIDIES_UP } from './intent';

const isAt = (a: Frame | undefined, b: Frame | undefined) =>
  !!a && a.file === b?.file && a.line === b?.line && (!!a.line || a.pc === b?.pc);

/** What the pairing said of this release, if it accused it. */
export function accusationOf({ entry }: Deed, { finding }: Inquiry): Suspect | undefined {
  return suspectsOf(finding).find(({ frame }) => isAt(frame, entry.actor.frames[0]));
}

function removal(release: Effect): Edit[] {
  const { at, step, subject, code, isBare } = release;
  const isAlone = step.role === 'do' && step.value?.start === at.start && step.value.end === at.end;
  const doesMore = code.effects.some((other) => other !== release && other.at.macro && other.at.start === at.start);
  if (!subject || doesMore) return [];
  if (isAlone && subject.kind !== 'call' && subject.kind !== 'assign') return removeStatement(release);
  return release.does === 'autorelease' && !isBare
    ? replace(code.unit, at, textOf(code.unit, subject))
    : isAlone
      ? removeStatement(release)
      : [];
}

/** `reason` follows the name of its function. */
export function suspectAt(deed: Deed, reason: string, inquiry: Inquiry): Suspect | undefined {
  const { suspect } = inquiry.finding;
  const frame = deed.frame ?? deed.entry.actor.frames[0];
  return suspect && isAt(suspect.frame, frame) ? suspect : frame && { frame, reason };
}

export function extraRelease(deed: Deed, reason: string, inquiry: Inquiry, verdict?: string): Mistake | undefined {
  const suspect = suspectAt(deed, reason, inquiry);
  if (!suspect) return undefined;
  const edits = deed.effect ? removal(deed.effect) : [];
  return {
    cause: 'extra-release',
    verdict: verdict ?? `${nameOf(suspect.frame)} ${suspect.reason}`,
    suspect,
    fix: fixAt(suspect.frame, `Delete this ${deed.entry.event}.`, edits, inquiry.program.sources),
  };
}

/** It releases a parameter whose caller passed a reference of its own, and does not give that up itself. */
function isHandedOver({ effect, frame, entry }: Deed, { reader, holdings }: Inquiry): boolean {
  const index = effect?.code.routine.parameters.findIndex(({ name }) => name === effect.place?.name) ?? -1;
  const { frames } = entry.actor;
  const calls = reader.effectsAt(frames[frame === frames[0] ? 1 : 0], ({ does }) => does === 'call');
  const named = calls.filter((call) => calledName(call) === effect?.code.routine.name);
  return (named.length > 0 ? named : calls).some((call) => holdings.handsOver(call, index));
}

/** What the function's own source says of a release. */
function standingOf(deed: Deed, inquiry: Inquiry): 'rightful' | 'wrong' | 'unsure' {
  const { effect, field, frame } = deed;
  if (field) {
    const account = inquiry.accounts.find((each) => each.field === field);
    return account && account.gains >= countOf(account.losses) ? 'rightful' : 'unsure';
  }
  if (!effect?.subject || isSelf(effect.subject)) return 'unsure';
  const origins = inquiry.holdings.ofValue(effect.subject, effect);
  if (origins.length > 0 && origins.every(isBorrowed)) {
    if (origins.every(({ references }) => references === 0) && isHandedOver(deed, inquiry)) return 'rightful';
    return consumes(frame) && origins.some(({ via }) => via.length === 0) ? 'unsure' : 'wrong';
  }
  const isOwned =
    origins.length > 0 &&
    origins.every(({ references = 0, via }) => references > 0 && !repeatsAfter(via.at(-1), effect));
  return isOwned ? 'rightful' : 'unsure';
}

const verbOf = ({ entry }: Deed) => `${entry.event}s`;
const distinct = (deeds: Deed[]) => [
  ...new Map(deeds.map((deed) => [deed.effect ?? deed.entry.actor.frames[0]?.pc, deed])).values(),
];

/** A field that still has the object and the reference that it took. Only a synthesized setter's retain may be unseen. */
function robbedOwner({ accounts, program }: Inquiry): Account | undefined {
  const isSynthesized = (field: Field) =>
    isDeclaredToOwn(field) && program.effectsOn(field).every(({ does }) => does === 'read');
  return accounts.find(
    ({ field, gains, losses, holders }) =>
      holders > 0 && Math.max(gains, Number(isSynthesized(field))) > countOf(losses),
  );
}

/** The counts add up, and yet an owner lost its object. */
export function robbedBySomebody(inquiry: Inquiry): Mistake | undefined {
  const owner = robbedOwner(inquiry);
  if (!owner || suspectsOf(inquiry.finding).length > 0) return undefined;
  const doubtful = distinct(inquiry.deeds).filter((deed) => deed.effect && standingOf(deed, inquiry) !== 'rightful');
  const suspects = doubtful.flatMap((deed) => suspectAt(deed, `${verbOf(deed)} it`, inquiry) ?? []);
  const verdict = `${owner.field.label} still owns ${inquiry.noun}, so something else released it once too often.`;
  return { verdict, ...(suspects.length > 0 && { possibleSuspects: suspects }) };
}

/** A collection still has it, or a library took more references than it has given up. */
function isLibraryRobbed({ entries, scene }: Inquiry): boolean {
  if (nameHolders(scene.block?.holders ?? [], scene.reader).some(({ kind }) => kind === 'collection')) return true;
  const own = entries.filter(({ actor }) => actor.role === 'library' || actor.role === 'hidden');
  return own.reduce((sum, { gains, count }) => sum + (gains ? count : -count), 0) > 0;
}

/** A getter lent it, and the function is not one that takes things out of a structure of the program's own. */
function isOfLentObject({ effect }: Deed, { holdings }: Inquiry): boolean {
  if (!effect?.subject || TIDIES_UP.test(effect.code.routine.name) || cleansUp(effect)) return false;
  const isGetter = ({ source }: Origin) =>
    source.kind === 'call' && !/^_*(?:get|pop|take|de[qQ]ueue)/.test(source.name);
  return holdings.ofValue(effect.subject, effect).every(isGetter);
}

/** The pairing says whether a release is one too many, and the source says which of them had no right. */
export function blameRelease(inquiry: Inquiry): Mistake | undefined {
  const { finding, deeds } = inquiry;
  const losses = distinct(deeds.filter(({ entry }) => !entry.gains));
  const accused = losses.filter((loss) => accusationOf(loss, inquiry));
  const wrong = losses.filter((loss) => standingOf(loss, inquiry) === 'wrong');
  const unretained = (deed: Deed) => extraRelease(deed, `${verbOf(deed)} it without having retained it`, inquiry);

  const agreed = wrong.filter((loss) => accused.includes(loss));
  if (agreed[0]) return agreed.length === 1 ? unretained(agreed[0]) : undefined;
  const open = accused.filter((loss) => standingOf(loss, inquiry) !== 'rightful');
  const isOwnerRobbed = !!robbedOwner(inquiry) || isLibraryRobbed(inquiry);
  if (
    wrong.length === 1 &&
    wrong[0] &&
    open.length === 0 &&
    (accused.length > 0 || isOwnerRobbed || isOfLentObject(wrong[0], inquiry))
  )
    return unretained(wrong[0]);

  const [sole] = accused;
  if (!finding.suspect || !sole?.effect || sole.field || wrong.length > 0) return undefined;
  // A function that plainly owns what it releases is wrong only if its name promised that reference to its caller.
  const isOwn = standingOf(sole, inquiry) === 'rightful' && !/its name tells/.test(finding.suspect.reason);
  return isOwn ? undefined : unretained(sole);
}

/** A function released its object and went on to use it, and would have given it up once more had it lived. */
export function releasedTooSoon(inquiry: Inquiry): Mistake | undefined {
  const last = inquiry.deeds.findLast((deed) => !deed.entry.gains && deed !== inquiry.late);
  const release = last?.effect;
  if (!last || release?.does !== 'release' || !release.place?.isLocal || last.field) return undefined;
  const { key } = release.place;
  const mentions = mentionsOf(key, release).filter((each) => mayReach(release, each));
  const end = mentions.find((each) => (each.does === 'store' || each.does === 'retain') && dominates(release, each));
  const later = mentions.filter((each) => each.order < (end?.order ?? Infinity));
  const isGivenUp = (each: Effect) =>
    isLoss(each) ||
    release.code.effects.some(({ does, subject, place }) => does === 'store' && subject === each.at && !place?.isLocal);
  const lateSteps = inquiry.users.flatMap((frame) => inquiry.reader.effectsAt(frame)).map(({ step }) => step);
  if (!later.some(({ step }) => lateSteps.includes(step)) || !later.some(isGivenUp)) return undefined;
  return extraRelease(last, 'releases it before it has done with it, and gives it up again later', inquiry);
}
