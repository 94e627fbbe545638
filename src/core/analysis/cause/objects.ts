// The cause of a counted object's early death. docs/causes.md gives the same order in prose.
import type { Finding } from '../../finding';
import { nameOf } from '../../frames';
import { nameHolders } from '../holders';
import { isDestructor, isSetter, methodOf } from '../ownership/names';
import type { Explainer, Mistake, Scene } from '../scene';
import { listOf } from '../wording';
import { accusationOf, blameRelease, extraRelease } from './extra-release';
import { type Account, Inquiry } from './inquiry';
import { intentOf } from './intent';
import { notCleared } from './not-cleared';
import { declarationFix, likeliestStores, notRetained, storeFix } from './not-retained';
import { stillRegistered } from './still-registered';

function explainAccount(account: Account, inquiry: Inquiry): Mistake | undefined {
  const { field, gains, losses } = account;
  const intent = intentOf(field, inquiry);
  if (intent === 'owns') {
    return gains > 0 ? (notCleared(account, inquiry) ?? notRetained(account, inquiry)) : notRetained(account, inquiry);
  }
  const [loss, ...others] = losses;
  if (!loss?.effect || gains > 0 || others.some(({ effect }) => effect !== loss.effect)) return undefined;
  const why = intent === 'disowned' ? 'is declared not to own' : 'never retained';
  const verdict = `${field.label} ${why} ${inquiry.noun}, but ${nameOf(loss.frame ?? {})} releases it`;
  return extraRelease(loss, `releases ${field.name}, which does not own it`, inquiry, verdict);
}

/** Two explanations are no better than a list. */
function theOnly(mistakes: (Mistake | undefined)[]): Mistake | undefined {
  const found = mistakes.filter((mistake) => !!mistake);
  const sure = found.filter(({ fix }) => fix);
  if (found.length < 2 || sure.length === 1) return sure[0] ?? found[0];
  return {
    cause: found.every(({ cause }) => cause === found[0]?.cause) ? found[0]?.cause : undefined,
    verdict: found.map(({ verdict }) => verdict).join(', or '),
    possibleFixes: found.flatMap(({ fix, possibleFixes = [] }) => fix ?? possibleFixes),
  };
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
      const { stores, isSure } = likeliestStores(field, inquiry);
      const declared = declarationFix(field, inquiry, /delegate|source|parent|owner/i.test(field.name));
      const fixes = declared ? [declared] : stores.map((store) => storeFix(field, store, inquiry));
      const verdict = `Every release is balanced, so a holder failed to retain it: ${field.label} points at ${noun} without owning it`;
      if (fixes.length === 0) return undefined;
      return {
        cause: 'not-retained',
        verdict,
        ...((declared || isSure) && !hadOwner ? { fix: fixes[0] } : { possibleFixes: fixes }),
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
  const isInvolved = ({ isUsed, losses }: Account) => isUsed || losses.length > 0;
  const explain = (accounts: Account[]) => theOnly(accounts.map((account) => explainAccount(account, inquiry)));
  const involved = explain(overdrawn.filter(isInvolved));
  if (involved?.fix) return involved;
  return (
    blameRelease(inquiry) ??
    involved ??
    explain(overdrawn.filter((account) => !isInvolved(account))) ??
    (finding.suspect ? undefined : stillRegistered(inquiry)) ??
    keptWithoutOwning(inquiry) ??
    lastResort(inquiry)
  );
};
