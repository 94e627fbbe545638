// Which of a field's stores put this object there. A store that does not retain leaves no event of its own.
import { calledName, type Effect } from '../../source/effects';
import { alwaysLeadsTo, mentionsOf } from '../../source/flow';
import { isBorrowed, type Origin } from '../../source/holding';
import type { Field } from '../../source/program';
import type { Deed } from './deeds';
import { countsByHand } from './edits';
import type { Inquiry } from './inquiry';

const SAYS_ARC = /\b__(?:bridge|strong)|@property\s*\([^)]*\b(?:strong|weak)\b/;

/** How closely the object's own stacks tie it to a store. */
const TIES = { impossible: -2, temporary: -1, none: 0, calledNearby: 1, sameFunction: 2, calledThere: 3, sameLine: 4 };

/** `[NSMutableArray array]` makes a new object each time, which no other line can have seen first. */
function isFresh({ source }: Origin): boolean {
  if (source.kind !== 'call') return false;
  const { receiver, name } = source;
  if (name === 'autorelease') return receiver?.kind === 'call';
  return receiver?.kind === 'name' && /^NS(?:Mutable)?(?:Array|Dictionary|Set|String|Data)$/.test(receiver.name);
}

function tieOf(store: Effect, origins: Origin[], inquiry: Inquiry): number {
  const { holdings, program, seen, accounts } = inquiry;
  if (inquiry.isSeen(origins)) return TIES.sameLine;
  if (origins.every(isFresh)) return TIES.impossible;
  const restores = (later: Effect) =>
    later.does === 'store' &&
    alwaysLeadsTo(store, later) &&
    holdings.ofStore(later).some(({ movedFrom }) => movedFrom?.key === store.place?.key);
  if (mentionsOf(store.place?.key, store).some(restores)) return TIES.temporary;
  const calls = (effect: Effect) => calledName(effect) === store.code.routine.name;
  const argument = store.code.routine.parameters.findIndex(
    ({ name }) => name === store.code.placeOf(store.subject)?.name,
  );
  if (seen.some((call) => calls(call) && holdings.handsOver(call, argument))) return TIES.impossible;
  const sources = origins.map(({ source }) => program.fieldOf(store.code.placeOf(source), store.code));
  if (seen.some(calls) || accounts.some(({ field }) => sources.includes(field))) return TIES.calledThere;
  const codes = [...new Set(seen.map(({ code }) => code))];
  if (codes.includes(store.code)) return TIES.sameFunction;
  return codes.some(({ effects }) => effects.some(calls)) ? TIES.calledNearby : TIES.none;
}

/** A file with no retain or release in it is taken to use ARC, unless others have them and no retain is the compiler's. */
function isRetainedByArc(field: Field, { code: { unit } }: Effect, { seen, deeds }: Inquiry): boolean {
  if (countsByHand(unit) || field.kind === 'member') return false;
  const isCompilers = ({ entry }: Deed) => entry.event === 'retain' && entry.actor.role === 'hidden';
  return SAYS_ARC.test(unit.text) || deeds.some(isCompilers) || !seen.some(({ code }) => countsByHand(code.unit));
}

export interface Stores {
  /** The likeliest first. */
  stores: Effect[];
  /** There is only one, and nothing speaks against it. */
  isSure: boolean;
  /** The object's stacks pass through them, or through their callers. */
  areSeen: boolean;
}

/** The stores that take no reference and are tied most closely to the object. */
export function likeliestStores(field: Field, inquiry: Inquiry): Stores {
  const ranked = inquiry.program.effectsOn(field).flatMap((store) => {
    const origins =
      store.does === 'store' && !isRetainedByArc(field, store, inquiry)
        ? inquiry.holdings.ofStore(store).filter(isBorrowed)
        : [];
    return origins.length > 0 ? [{ store, tie: tieOf(store, origins, inquiry) }] : [];
  });
  const best = Math.max(...ranked.map(({ tie }) => tie));
  const areSeen = best > TIES.calledNearby;
  // Being called somewhere near does not rule out the others.
  const least = areSeen ? best : Math.min(best, TIES.none);
  const stores = ranked
    .filter(({ tie }) => tie >= least)
    .sort((a, b) => b.tie - a.tie)
    .map(({ store }) => store);
  return { stores, isSure: stores.length === 1 && best >= TIES.none, areSeen };
}
