// A finding's stacks, laid over the Swift source.
import type { Finding, Fix, Frame, HistoryEvent, Stack } from '../../finding';
import { placeOf } from '../../frames';
import type { Mistake, Scene } from '../scene';
import { withoutGaps } from '../symbols';
import { type SwiftUse, swiftUseOf } from './conclude';
import { bareTypeName } from './names';
import { mentions, type SwiftFile, type SwiftSources } from './source';

/** A line of the user's Swift source that a stack passes through. */
export interface Place {
  frame: Frame;
  file: SwiftFile;
  line: number;
  statement: string;
}

export interface Clues {
  finding: Finding;
  sources: SwiftSources;
  /** Left out for a plain read or write. */
  use?: SwiftUse;
  usedAt?: Place;
  /** 'the Photo' */
  theObject: string;
  /** As the source names it. */
  typeName?: string;
  /** The retains and releases. */
  events: { event: HistoryEvent; place?: Place }[];
}

export type Rule = (clues: Clues) => Mistake | undefined;

const NO_SOURCES: SwiftSources = { file: () => undefined, filesWith: () => [] };

/** Innermost first. */
export function placesIn(stack: Stack | undefined, sources: SwiftSources | undefined): Place[] {
  return (stack?.frames ?? []).flatMap((frame) => {
    const file = !frame.library && frame.file ? sources?.file(frame.file) : undefined;
    return file && frame.line ? [{ frame, file, line: frame.line, statement: file.statementAt(frame.line) }] : [];
  });
}

export function cluesOf({ finding, incident, reader }: Scene): Clues {
  const sources = reader.symbols.swiftSources ?? NO_SOURCES;
  const counting = (finding.history ?? []).filter(({ event }) => event !== 'dealloc');
  return {
    finding,
    sources,
    use: swiftUseOf(incident, reader),
    usedAt: placesIn(finding.access, sources)[0],
    theObject: `the ${finding.className ?? 'object'}`,
    typeName: finding.className && bareTypeName(finding.className),
    events: counting.map((event) => ({ event, place: placesIn(event.stack, sources)[0] })),
  };
}

/** Where the user's code let go of the object. The frames of its own deinit are passed over. */
export function placeOfDeath({ finding, sources }: Clues): Place | undefined {
  const places = placesIn(finding.freed, sources);
  return places.find(({ frame }) => frame.function !== `${bareTypeName(finding.className ?? '')}.deinit`) ?? places[0];
}

/** ' at shop.swift:12' */
export const at = (place: Pick<Place, 'frame'> | undefined): string => (place ? ` at ${placeOf(place.frame)}` : '');

/** Whether code that names a type can mean the dead object: by its class, or by one that it inherits from. */
export function namesItsType({ sources, typeName }: Clues, code: string): boolean {
  const wanted = new Set(typeName ? [typeName] : []);
  for (const name of wanted) {
    if (mentions(code, name)) return true;
    const inheritance = /\b(?:class|actor|extension|protocol)\s+(\w+)\s*(?:<[^>]*>)?\s*:([^{]+)/g;
    for (const { match } of /^[A-Z_]/.test(name)
      ? sources.filesWith(name).flatMap((file) => file.find(inheritance))
      : []) {
      const inherited = match[1] === name ? (match[2] ?? '').replace(/<.*>|\bwhere\b.*/g, '') : '';
      for (const [parent] of inherited.matchAll(/(?<!@)\b[A-Z]\w*/g)) wanted.add(parent);
    }
  }
  return false;
}

export function uniquePlaces<T extends { file: SwiftFile; line: number }>(places: T[]): T[] {
  return [...new Map(places.map((place) => [`${place.file.path}:${place.line}`, place])).values()];
}

/** The fix, or all that fit the evidence equally. */
export function fixAmong(fixes: Fix[]): Pick<Mistake, 'fix' | 'possibleFixes'> {
  const [first, ...others] = fixes.map((fix) => withoutGaps(fix));
  return !first ? {} : others.length > 0 ? { possibleFixes: [first, ...others] } : { fix: first };
}
