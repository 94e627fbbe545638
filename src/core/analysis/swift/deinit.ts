// A strong reference that was made while its object was being destroyed.
import { at, type Clues, fixAmong, namesItsType, type Place, placesIn, type Rule, uniquePlaces } from './clues';
import { isControlFlow, mentions, type Scope, type SwiftFile } from './source';

/** The events after the last release, on the thread that ran deinit. */
function duringDeinit({ events }: Clues): Clues['events'] {
  const last = events.findIndex(({ event }) => event.event === 'release' && event.retainCount === 0);
  const after = last < 0 ? [] : events.slice(last + 1);
  return after.filter(({ event }) => event.stack.thread === events[last]?.event.stack.thread);
}

function deinitsOf(clues: Clues): { file: SwiftFile; scope: Scope }[] {
  return clues.sources
    .filesWith('deinit')
    .flatMap((file) =>
      file.scopes
        .filter(({ header, line }) => /\bdeinit\s*$/.test(header) && namesItsType(clues, file.typeAt(line) ?? ''))
        .map((scope) => ({ file, scope })),
    );
}

/** The lines that hand self on, or that open a closure with self in it. */
function handingsOfSelf({ file, scope }: { file: SwiftFile; scope: Scope }) {
  const isInside = (line: number) => scope.line <= line && line <= scope.endLine;
  return file.find(/(?<!\.)\bself\b(\s*\.)?/g).flatMap(({ line, match }) => {
    const inner = file.scopesAt(line).filter((each) => each !== scope && scope.body.includes(each.body));
    const closure = inner.findLast((each) => !isControlFlow(each) && mentions(each.body, 'self'));
    const place = closure?.line ?? line;
    return isInside(line) && (closure || !match[1]) ? [{ file, line: place, frame: file.frameAt(place) }] : [];
  });
}

export const escapedFromDeinit: Rule = (clues) => {
  const kept = duringDeinit(clues).filter(({ event }) => event.event === 'retain' && event.pairedWith === undefined);
  const isTrap = clues.use === 'still-referenced';
  // Where Swift only warns, the object is freed with the reference still counted.
  const isStillCounted = isTrap || (clues.events.at(-1)?.event.retainCount ?? 0) > 0;
  // With no history the trap could as well be a race's, unless the class has a deinit for self to escape from.
  const hasEscaped =
    clues.events.length > 0 ? isStillCounted && kept.length > 0 : isTrap && deinitsOf(clues).length > 0;
  if (!hasEscaped) return undefined;
  // An optimised deinit may have no line at the retain. The place is then its caller's.
  const callers = new Set(placesIn(clues.finding.freed, clues.sources).map(({ frame }) => frame.pc));
  const recorded = kept.flatMap(({ place }) => (place && !callers.has(place.frame.pc) ? [place] : []));
  const places = uniquePlaces<Omit<Place, 'statement'>>(
    recorded.length > 0 ? recorded : deinitsOf(clues).flatMap(handingsOfSelf),
  );
  const where = places.length === 1 ? at(places[0]) : '';
  const advice = 'Copy the values that are needed out of self, and keep or capture those in its place.';
  return {
    cause: 'escaped-deinit',
    verdict: `The deinit of ${clues.theObject} made a strong reference to self${where}, which outlived it.`,
    ...fixAmong(places.map(({ frame }) => ({ frame, advice }))),
  };
};
