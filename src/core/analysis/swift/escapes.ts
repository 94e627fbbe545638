// References and pointers that got out of the one place where they were valid.
import {
  at,
  capitalized,
  type Clues,
  fixAmong,
  type Place,
  placeOfDeath,
  placesIn,
  type Rule,
  uniquePlaces,
} from './clues';
import { mentions, type Scope, type SwiftFile } from './source';

/** The events after the last release, on the thread that ran deinit. */
function duringDeinit({ events }: Clues): Clues['events'] {
  const last = events.findIndex(({ event }) => event.event === 'release' && event.retainCount === 0);
  const after = last < 0 ? [] : events.slice(last + 1);
  return after.filter(({ event }) => event.stack.thread === events[last]?.event.stack.thread);
}

export const escapedFromDeinit: Rule = (clues) => {
  const events = duringDeinit(clues);
  const kept = events.filter(({ event }) => event.event === 'retain' && event.pairedWith === undefined);
  // Where Swift only warns, the object is freed with the reference still counted.
  const isStillCounted = clues.use === 'still-referenced' || (clues.events.at(-1)?.event.retainCount ?? 0) > 0;
  if (!isStillCounted || (kept.length === 0 && (clues.events.length > 0 || clues.use !== 'still-referenced')))
    return undefined;
  const places = uniquePlaces(kept.flatMap(({ place }) => place ?? []));
  const advice = 'Copy the values that are needed out of self, and keep or capture those in its place.';
  return {
    cause: 'escaped-deinit',
    verdict: `The deinit of ${clues.theObject} made a strong reference to self${places.length === 1 ? at(places[0]) : ''}, which outlived it.`,
    ...fixAmong(places.map(({ frame }) => ({ frame, advice }))),
  };
};

const LENDING_CALL = /\bwith(?:Unsafe(?!Current|Continuation|Throwing)\w+|CString|UTF8|Contiguous\w+)\b/;
/** The pointer that Swift makes for an argument lasts only as long as the call. */
const FROM_ARGUMENT = /\b(Unsafe\w*Pointer)(?:<[^>]*>)?\(\s*(?:(?:start|mutating):\s*)?(&?)([\w.]+)\s*[,)]/;

/** Whether the closure gives back, or stores, the very pointer that it was lent. */
function letsPointerOut({ body }: Scope): boolean {
  const [opening = '', name = '$0'] = /^\s*\(?\s*(\w+)[^\n]*?\bin\b/.exec(body) ?? [];
  const pointer = String.raw`(?:Unsafe\w+(?:<[^>]*>)?\((?:\w+:\s*)?)?${name.replace('$', '\\$')}(?:\.baseAddress[!?]?|\.(?:bindMemory|assumingMemoryBound|advanced)\([^)]*\))*\)?!?`;
  return new RegExp(
    String.raw`(?:^|\breturn\b|^(?!\s*(?:let|var)\b)[^=\n]*=)\s*${pointer}(?:\s*\+\s*\w+)?\s*$`,
    'm',
  ).test(body.slice(opening.length));
}

function lendingAt(file: SwiftFile, line: number, owner: string): { call: string; isSure: boolean } | undefined {
  const call = LENDING_CALL.exec(file.codeAt(line))?.[0];
  const closure = file.scopes.findLast((scope) => scope.line === line && LENDING_CALL.test(scope.header));
  if (call) return { call, isSure: closure !== undefined && letsPointerOut(closure) };
  const [, initializer, inout, argument = ''] = FROM_ARGUMENT.exec(file.codeAt(line)) ?? [];
  const isOwner = mentions(owner, argument.replace(/.*\./, ''));
  return initializer && (inout || isOwner) ? { call: `${initializer}(…)`, isSure: isOwner } : undefined;
}

export const escapedPointer: Rule = (clues) => {
  const { finding, sources, use, usedAt, theObject } = clues;
  if (use) return undefined;
  const [made, died] = [placesIn(finding.allocated, sources)[0], placeOfDeath(clues)];
  const owner = `${made?.statement ?? ''} ${died?.statement ?? ''}`;
  const lendingsIn = (file: SwiftFile, lines: number[]) =>
    lines.flatMap((line) => {
      const lending = lendingAt(file, line, owner);
      return lending ? [{ ...lending, file, line, frame: file.frameAt(line) }] : [];
    });
  const around = (place: Place | undefined) =>
    place ? lendingsIn(place.file, place.file.routineLines(place.line)) : [];
  const near = uniquePlaces([made, died, usedAt].flatMap(around));
  const namesOwner = ({ file, line }: (typeof near)[number]) =>
    mentions(owner, /(\w+)[?!]?\.with[A-Z]|&(\w+)/.exec(file.codeAt(line))?.slice(1).join('') || '-');
  const anywhere = sources.filesWith('Unsafe').flatMap((file) =>
    lendingsIn(
      file,
      file.code.map((_, index) => index + 1),
    ),
  );
  const choices = [
    uniquePlaces([...near, ...anywhere]).filter((each) => each.isSure && namesOwner(each)),
    near.filter(({ isSure }) => isSure),
    near.filter(
      (each) =>
        namesOwner(each) &&
        /buffer$/.test(finding.className ?? '') &&
        !each.file.scopesAt(usedAt?.line ?? 0).some((scope) => each.file === usedAt?.file && scope.line === each.line),
    ),
  ];
  const found = choices.find((choice) => choice.length > 0) ?? [];
  const [first] = found;
  if (!first) return undefined;
  const lender = found.length === 1 ? `${first.call}${at(first)}` : 'a withUnsafe… call';
  const advice =
    'Use the pointer only inside a withUnsafe… closure, or copy the elements into memory from allocate(capacity:).';
  return {
    cause: 'not-retained',
    verdict: `${capitalized(`a pointer from ${lender}`)} was kept past that call, and did not keep ${theObject} alive.`,
    ...fixAmong(found.map(({ frame }) => ({ frame, advice }))),
  };
};
