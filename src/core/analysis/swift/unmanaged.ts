// References that the program counts by hand, with Unmanaged, as it must for a C callback's context.
import type { Fix } from '../../finding';
import { nameOf } from '../../frames';
import { plural } from '../wording';
import {
  at,
  type Clues,
  fixAmong,
  namesItsType,
  type Place,
  placeOfDeath,
  placesIn,
  type Rule,
  uniquePlaces,
} from './clues';
import { mentions } from './source';

const GIVES = /\bpassRetained\s*\(\s*([\w.]*)|\.retain\(\)/;
const TAKES = /\btakeRetainedValue\b|\.(?:auto)?release\(\)/;
const LENDS = /\b(?:passUnretained|unsafeBitCast(?=\([^,]*,\s*to:\s*(?:Unsafe|Opaque)\w*Pointer))\s*\(\s*([\w.]*)/;
const BORROWS = /\btakeUnretainedValue\b|\b_withUnsafeGuaranteedRef\b|\bfromOpaque\b|\bunsafeBitCast\b/;

export const isCountedByHand = (statement: string): boolean => GIVES.test(statement) || TAKES.test(statement);

function canBeOurs({ statement }: Place, clues: Clues): boolean {
  const named = /\bUnmanaged\s*<\s*([\w.]+)/.exec(statement)?.[1];
  return !named || /^(?:AnyObject|NSObject|Self|[A-Z])$/.test(named) || namesItsType(clues, named);
}

/** The line of a statement that has the call on it. */
function narrowed(place: Place, pattern: RegExp): Place {
  const line = [0, 1, -1, 2, -2].map((step) => place.line + step).find((each) => pattern.test(place.file.codeAt(each)));
  return line ? { ...place, line, frame: { ...place.frame, line } } : place;
}

function linesBefore(place: Place | undefined, pattern: RegExp): Place[] {
  if (!place) return [];
  const { file, frame } = place;
  const lines = file.routineLines(place.line).filter((line) => line <= place.line && pattern.test(file.codeAt(line)));
  return lines.map((line) => ({ file, line, frame: { ...frame, line }, statement: file.statementAt(line) }));
}

type Site = Place & { times: number };

/** A line makes several events each time that it runs, and one instruction makes one. */
function sitesInHistory(clues: Clues, pattern: RegExp): Site[] {
  const folded = (clues.finding.foldedEvents?.sites ?? []).map(({ stack, count }) => ({
    place: placesIn(stack, clues.sources)[0],
    count,
  }));
  const all = [...clues.events.map(({ place }) => ({ place, count: 1 })), ...folded];
  const seen = all.flatMap(({ place, count }) =>
    place && pattern.test(place.statement) && canBeOurs(place, clues) ? [{ ...narrowed(place, pattern), count }] : [],
  );
  const runsOf = (pc?: string) => seen.reduce((sum, each) => sum + (each.frame.pc === pc ? each.count : 0), 0);
  return uniquePlaces(seen.toReversed()).map((place) => ({ ...place, times: runsOf(place.frame.pc) }));
}

/** The optimiser leaves no event on such a line, and a library's class has no history. The function must then do. */
function sitesOf(clues: Clues, pattern: RegExp, near: (Place | undefined)[]): Site[] {
  const recorded = sitesInHistory(clues, pattern);
  if (recorded.length > 0) return recorded;
  const isRecordedWhole = clues.events.some(({ event }) => event.balanced);
  const places = isRecordedWhole ? [] : uniquePlaces(near.flatMap((place) => linesBefore(place, pattern)));
  return places.filter((place) => canBeOurs(place, clues)).map((place) => ({ ...place, times: 1 }));
}

/** The calls that may have been given the dead object, for when its history shows none. The first group is the argument. */
function passingsInSource(clues: Clues, pattern: RegExp): Place[] {
  const files = new Set(['etained', 'unsafeBitCast'].flatMap((text) => clues.sources.filesWith(text)));
  const all = [...files].flatMap((file) =>
    file.find(new RegExp(pattern, 'g')).map(({ line, match: [, passed = ''] }) => {
      return { file, line, frame: file.frameAt(line), statement: file.statementAt(line), passed };
    }),
  );
  const made = placesIn(clues.finding.allocated, clues.sources);
  const isOurs = ({ file, line, passed }: (typeof all)[number]) =>
    passed === 'self'
      ? namesItsType(clues, file.typeAt(line) ?? '')
      : made.some(
          (place) =>
            place.file === file && file.routineLines(place.line).includes(line) && mentions(place.statement, passed),
        );
  const ours = all.filter(isOurs);
  return ours.length > 0 ? ours : all.filter(({ passed }) => passed !== 'self');
}

/** An optimised release may have only the line of its function's declaration. */
function takesWithNoLine(clues: Clues): Site[] {
  const places = clues.events.flatMap(({ event, place }) => {
    if (event.event !== 'release' || event.balanced || !place || !/\bfunc\b.*\{\s*$/.test(place.statement)) return [];
    const end = place.file.scopes.findLast(({ line }) => line === place.line)?.endLine ?? place.line;
    return linesBefore({ ...place, line: end }, TAKES).filter((each) => canBeOurs(each, clues));
  });
  return places.length === 1 ? places.map((place) => ({ ...place, times: 1 })) : [];
}

const total = (sites: Site[]) => sites.reduce((sum, { times }) => sum + times, 0);
const callOn = ({ statement }: Place) => (/takeRetainedValue/.test(statement) ? 'takeRetainedValue()' : 'release()');

function countedByHand(clues: Clues): { takes: Site[]; gives: Site[]; late?: Site } {
  const { usedAt, finding, sources } = clues;
  const madeAndGiven = placesIn(finding.allocated, sources).filter(({ statement }) => GIVES.test(statement));
  const takes = sitesOf(clues, TAKES, [placeOfDeath(clues)]);
  const isTake = usedAt && TAKES.test(usedAt.statement) && canBeOurs(usedAt, clues);
  return {
    takes: takes.length > 0 ? takes : takesWithNoLine(clues),
    gives: [...madeAndGiven.map((place) => ({ ...place, times: 1 })), ...sitesOf(clues, GIVES, [])],
    late: isTake ? { ...narrowed(usedAt, TAKES), times: 1 } : undefined,
  };
}

function fixForTake(site: Site, given: number): Fix {
  const { file, line, frame } = site;
  if (callOn(site) === 'release()')
    return { frame, advice: 'Remove this release(), or balance it with a passRetained.' };
  if (given > 0)
    return { frame, advice: 'Use takeUnretainedValue() here, and call release() once, after the last use.' };
  const edits = file.edit(line, /takeRetainedValue/, 'takeUnretainedValue');
  return { frame, advice: 'Use takeUnretainedValue(), since the reference was not passed retained.', edits };
}

/** The optimiser hands a reference to passRetained with no retain. So does a C function that returns it retained. */
function mayBeGivenUnseen(takes: Site[], clues: Clues): boolean {
  if (passingsInSource(clues, GIVES).length > 0 && passingsInSource(clues, LENDS).length === 0) return true;
  const isOfResult = ({ statement }: Site) =>
    /\)[?!]?\s*\.takeRetainedValue/.test(statement) && !/fromOpaque|Unretained/.test(statement);
  return (clues.use === 'unowned' || clues.events.length === 0) && takes.every(isOfResult);
}

export const takenTooOften: Rule = (clues) => {
  const { takes, gives, late } = countedByHand(clues);
  const [given, taken] = [total(uniquePlaces(gives)), total(takes) + (late ? 1 : 0)];
  if (takes.length === 0 || taken <= given) return undefined;
  if (given === 0 && taken === 1 && mayBeGivenUnseen(takes, clues)) return undefined;
  const sites = uniquePlaces(late ? [late, ...takes] : takes);
  const isRepeated = (site: Site) => site.times > 1 || (site.line === late?.line && takes.includes(site));
  const narrowings = [
    sites.filter(isRepeated),
    sites.filter((site) => given > 0 && callOn(site) !== 'release()'),
    sites,
  ];
  const guilty = narrowings.find((choice) => choice.length > 0) ?? sites;
  const reason = (site: Site) => `gives up a reference with ${callOn(site)} that it does not own`;
  // The very frame of its last release, so that the history marks that event.
  const frameOf = ({ file, line, frame }: Site) =>
    clues.events.findLast(
      ({ event, place }) => event.event === 'release' && place?.file === file && place.line === line,
    )?.place?.frame ?? frame;
  const suspects = guilty.map((site) => ({ frame: frameOf(site), reason: reason(site) }));
  const [only, ...others] = guilty;
  const subject = only && others.length === 0 ? `${callOn(only)} in ${nameOf(only.frame)}` : 'Unmanaged';
  return {
    cause: 'extra-release',
    verdict:
      given === 0
        ? `${subject} gave up a reference to ${clues.theObject} that no passRetained had made.`
        : `${subject} gave up a reference to ${clues.theObject} that was not its own: ${plural(taken, 'reference')} taken, ${given} passed retained.`,
    ...(others.length === 0 ? { suspect: suspects[0] } : { possibleSuspects: suspects }),
    ...fixAmong(guilty.map((site) => fixForTake(site, given))),
  };
};

/** A pointer that is only printed is no reference. */
function lendings(clues: Clues): Place[] {
  const isKept = ({ statement }: Place) => !/\b(?:print|log|debug)\w*\s*\(/i.test(statement);
  const recorded = sitesInHistory(clues, LENDS).filter(isKept);
  return recorded.length > 0 ? recorded : passingsInSource(clues, LENDS).filter(isKept);
}

export const borrowedAfterDeath: Rule = (clues) => {
  const { usedAt, theObject } = clues;
  const { takes, late } = countedByHand(clues);
  // An optimised callback may first touch the object some calls further in.
  const borrowings = placesIn(clues.finding.access, clues.sources)
    .slice(0, 3)
    .flatMap((place) => linesBefore(place, BORROWS));
  if (!usedAt || (!late && !BORROWS.test(usedAt.statement) && !borrowings.some((place) => canBeOurs(place, clues))))
    return undefined;
  const last = takes.at(-1);
  if (last && takes.length === 1) {
    return {
      cause: 'not-cleared',
      verdict: `${callOn(last)}${at(last)} gave up the reference that kept ${theObject} alive, and its Unmanaged pointer was used after that.`,
      fix: {
        frame: last.frame,
        advice: 'Stop the callback or clear the pointer before the reference is given up here.',
      },
    };
  }
  const places = lendings(clues);
  const fixes = places.map(({ file, line, frame }): Fix => {
    const advice = late
      ? 'Use passRetained, since the other side calls takeRetainedValue().'
      : 'Use Unmanaged.passRetained and release it after the last use, or take the pointer back before the object dies.';
    return { frame, advice, edits: late && file.edit(line, /passUnretained/, 'passRetained') };
  });
  const [only] = places.length === 1 ? places : [];
  const lent = only
    ? `${/^\w+/.exec(LENDS.exec(only.statement)?.[0] ?? '')?.[0]}${at(only)}`
    : 'An Unmanaged reference';
  return {
    cause: 'not-retained',
    verdict: `${lent} did not keep ${theObject} alive, and its last owner let go${at(placeOfDeath(clues))}.`,
    ...fixAmong(fixes),
  };
};
