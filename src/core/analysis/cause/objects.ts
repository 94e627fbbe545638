// The cause of a counted object's early death. Of the explanations at the foot, the first that fits is taken.
import type { Finding, Fix } from '../../finding';
import { nameOf } from '../../frames';
import type { Field } from '../../source/program';
import { nameHolders } from '../holders';
import { isDestructor, isSetter, methodOf } from '../ownership/names';
import type { Explainer, Mistake, Scene } from '../scene';
import { listOf } from '../wording';
import { accusationOf, blameRelease, extraRelease, releasedTooSoon, robbedBySomebody } from './extra-release';
import { type Account, countOf, Inquiry } from './inquiry';
import { intentOf } from './intent';
import { notCleared, releasedTwice } from './not-cleared';
import { declarationFix, notRetained, storeFix } from './not-retained';
import { stillRegistered } from './still-registered';
import { likeliestStores } from './stores';

/** Two explanations are no better than a list. */
function oneOf(mistakes: (Mistake | undefined)[]): Mistake | undefined {
  const found = mistakes.filter((mistake) => !!mistake);
  if (found.length < 2) return found[0];
  return {
    cause: found.every(({ cause }) => cause === found[0]?.cause) ? found[0]?.cause : undefined,
    verdict: found.map(({ verdict }) => verdict).join(', or '),
    possibleFixes: found.flatMap(({ fix, possibleFixes = [] }) => fix ?? possibleFixes),
  };
}

/** Of several fields, the one that has a line to edit. */
function theOnly(mistakes: (Mistake | undefined)[]): Mistake | undefined {
  const sure = mistakes.filter((mistake) => mistake?.fix);
  return oneOf(sure.length === 1 ? sure : mistakes);
}

/** A field that did take references may still have been given the object once without one. */
function explainOwner(account: Account, inquiry: Inquiry): Mistake | undefined {
  const stored = notRetained(account, inquiry);
  const released = account.gains > 0 ? notCleared(account, inquiry) : undefined;
  if (!released) return stored;
  const isRival = released.cause === 'not-cleared' && likeliestStores(account.field, inquiry).areSeen;
  return isRival ? oneOf([released, stored]) : released;
}

function explainAccount(account: Account, inquiry: Inquiry): Mistake | undefined {
  const { field, gains, losses } = account;
  const intent = intentOf(field, inquiry);
  if (intent === 'owns') return releasedTwice(account, inquiry) ?? explainOwner(account, inquiry);
  const [loss, ...others] = losses;
  if (!loss?.effect || gains > 0 || others.some(({ effect }) => effect !== loss.effect)) return undefined;
  const why = intent === 'disowned' ? 'is declared not to own' : 'never retained';
  const verdict = `${field.label} ${why} ${inquiry.noun}, but ${nameOf(loss.frame ?? {})} releases it`;
  const released = extraRelease(loss, `releases ${field.name}, which does not own it`, inquiry, verdict);
  if (intent !== 'either' || !released?.fix) return released;
  return { verdict, possibleFixes: [...retainingFixes(field, inquiry).fixes, released.fix] };
}

function retainingFixes(field: Field, inquiry: Inquiry): { fixes: Fix[]; isSure: boolean } {
  const { stores, isSure } = likeliestStores(field, inquiry);
  const declared = declarationFix(field, inquiry, /delegate|source|parent|owner/i.test(field.name));
  if (declared) return { fixes: [declared], isSure: true };
  return { fixes: stores.map((store) => storeFix(field, store, inquiry)), isSure };
}

/** A field that shows no sign of owning may be weak by design, so it is blamed only if no other field owned the object. */
function keptWithoutOwning(inquiry: Inquiry): Mistake | undefined {
  const { accounts, finding, noun } = inquiry;
  if (finding.suspect || finding.possibleSuspects) return undefined;
  const keepers = accounts.filter(
    (each) => each.gains === 0 && each.isUsed && intentOf(each.field, inquiry) !== 'owns',
  );
  const hadOwner = accounts.some(({ gains }) => gains > 0);
  return theOnly(
    keepers.map(({ field }): Mistake | undefined => {
      const { fixes, isSure } = retainingFixes(field, inquiry);
      const verdict = `${field.label} points at ${noun} without owning it. Every release is balanced`;
      if (fixes.length === 0) return undefined;
      return {
        cause: 'not-retained',
        verdict,
        ...(isSure && !hadOwner ? { fix: fixes[0] } : { possibleFixes: fixes }),
      };
    }),
  );
}

/** A release that may well be an owner's is only a possible suspect: its store may have lacked the retain. */
function doubted({ suspect }: Finding, fields: string[]): Mistake | undefined {
  if (!suspect) return undefined;
  const store = fields.length > 0 ? `it was stored in ${listOf(fields, 'or')}` : 'it was stored';
  return { possibleSuspects: [suspect], verdict: `Either this release is one too many, or ${store} without a retain.` };
}

function withoutSource({ finding, block, reader }: Scene): Mistake | undefined {
  const { suspect } = finding;
  if (!suspect) return undefined;
  const { className } = methodOf(suspect.frame);
  const own = nameHolders(block?.holders ?? [], reader).filter(
    (each) => each.kind === 'global' || (className && each.className === className),
  );
  const isRepeat = /\b(?:again|more often|also releases)\b/.test(suspect.reason);
  const mayBeOwners = isDestructor(suspect.frame) || isSetter(suspect.frame) || own.length > 0;
  if (mayBeOwners && !isRepeat) return doubted(finding, [...new Set(own.map(({ holder }) => holder.name))]);
  return { cause: 'extra-release', suspect };
}

function lastResort(inquiry: Inquiry): Mistake | undefined {
  const { finding, deeds, program } = inquiry;
  const { suspect } = finding;
  if (!suspect) return undefined;
  if (!program.codeAt(suspect.frame)) return withoutSource(inquiry.scene);
  const deed = deeds.find((each) => !each.entry.gains && accusationOf(each, inquiry));
  if (deed?.field) return doubted(finding, [deed.field.label]);
  if (deed && !/its name tells/.test(suspect.reason)) {
    return {
      possibleSuspects: [suspect],
      verdict: 'One release has no retain to match, but the source does not confirm that it is this one.',
    };
  }
  const advice = /-dealloc/.test(suspect.reason)
    ? 'Send -release, not -dealloc.'
    : 'Return it retained, as the name of this method promises.';
  return { cause: 'extra-release', suspect, fix: { frame: suspect.frame, advice } };
}

export const explainObject: Explainer = (scene) => {
  const { finding, block, reader } = scene;
  const { sources } = reader.symbols;
  if (!block?.className || block.state === 'live' || !finding.history || block.history?.incomplete) return undefined;
  if (!sources) return withoutSource(scene);

  const inquiry = new Inquiry(scene, sources);
  const overdrawn = inquiry.accounts.filter((account) => inquiry.isOverdrawn(account));
  const isInvolved = ({ isUsed, gains, losses }: Account) => isUsed || countOf(losses) > gains;
  const explain = (accounts: Account[]) => theOnly(accounts.map((account) => explainAccount(account, inquiry)));
  const involved = explain(overdrawn.filter(isInvolved));
  if (involved?.fix) return involved;
  return (
    blameRelease(inquiry) ??
    involved ??
    (finding.suspect ? undefined : releasedTooSoon(inquiry)) ??
    explain(overdrawn.filter((account) => !isInvolved(account))) ??
    (finding.suspect ? undefined : stillRegistered(inquiry)) ??
    keptWithoutOwning(inquiry) ??
    robbedBySomebody(inquiry) ??
    lastResort(inquiry)
  );
};
