// ARC never leaves a strong reference dangling, unless two threads use the variable at once and one of them writes.
import type { Fix, Stack } from '../../finding';
import { type Clues, type Place, placesIn, type Rule, at } from './clues';
import { mentions, typeDeclaredBy } from './source';

const ACCESSOR = /(\w+)\.(getter|read|setter|modify)$/;
const PATH = String.raw`((?:[\w$]+(?:\[[^\]]*\])*[?!]?\.)*[\w$]+)(?:\[[^\]]*\])*[?!]?`;
const WRITE = new RegExp(
  String.raw`(?<!\b(?:let|var)\s+|[\w$.])${PATH}(?:\s*[-+]?=(?!=)|\.(?:append|insert|remove|pop|update|merge|sort|reserve|form|replace|swap|reverse|shuffle)\w*\s*[({])|&${PATH}`,
  'g',
);
const LAZY = /\blazy\s+(?:[a-z]+(?:\(\w+\))?\s+)*?var\s+(\w+)/g;
const LATEST_EVENTS = 8;
const NEARBY_LINES = 20;
/** While a Dictionary or a Set is being changed, this stands in its variable in place of its storage. */
const PLACEHOLDER = /^0x80{13}[0-9a-f]{2}$/;

interface Touch {
  stack: Stack;
  place: Place;
  written: string[];
  code: string;
}

function touchOf(stack: Stack | undefined, { sources, typeName }: Clues): Touch[] {
  // A stored property's accessors stand on the line that declares it.
  const isStatement = ({ frame, statement }: Place) =>
    frame.function !== `${typeName}.deinit` &&
    !(
      ACCESSOR.test(frame.function ?? '') &&
      /^[^{]*\bvar\b[^{]*$/.test(statement) &&
      mentions(statement, ACCESSOR.exec(frame.function ?? '')?.[1] ?? '')
    );
  const place = placesIn(stack, sources).find(isStatement);
  if (!stack?.thread || !place) return [];
  const accessors = stack.frames
    .slice(0, stack.frames.indexOf(place.frame))
    .map((frame) => ACCESSOR.exec(frame.function ?? ''));
  // The first read of a lazy property writes it.
  const isLazy = (name: string) =>
    sources.filesWith('lazy').some((file) => file.find(LAZY).some(({ match }) => match[1] === name));
  const paths = [...place.statement.matchAll(WRITE)].map(([, assigned, lent]) =>
    (assigned ?? lent ?? '').replace(/\[[^\]]*\]/g, ''),
  );
  const written = [
    ...accessors.flatMap((match) =>
      match?.[1] && (/setter|modify/.test(match[2] ?? '') || isLazy(match[1])) ? [match[1]] : [],
    ),
    ...paths.flatMap((path) => path.split(/[?!.]+/).reverse()),
  ];
  return [{ stack, place, written, code: [place.statement, ...accessors.map((match) => match?.[1])].join(' ') }];
}

/** 'Session.token', if that is a strong variable which two threads can share. */
function sharedVariable(name: string, { place }: Touch, { sources }: Clues): string | undefined {
  const declarations = sources.filesWith(name).flatMap((file) =>
    file
      .find(/(\b(?:weak|unowned)\b[^{;]*)?\bvar\s+(\w+)/g)
      .filter(({ match }) => match[2] === name && !match[1])
      .map(({ line, match }) => ({ file, line, scope: file.scopeAround(line, match[0]) })),
  );
  const ownLines = place.file.routineLines(place.line);
  const shared = declarations.filter(({ file, line, scope }) => {
    if (!scope || typeDeclaredBy(scope)) return true;
    return (
      file === place.file &&
      scope.line <= place.line &&
      place.line <= scope.endLine &&
      (line < (ownLines[0] ?? 0) || scope.body.includes('async'))
    );
  });
  const owners = new Set(shared.map(({ scope }) => typeDeclaredBy(scope)));
  const [owner] = owners;
  return owners.size === 0 ? undefined : owners.size === 1 && owner ? `${owner}.${name}` : name;
}

const lockingFix = ({ place }: Pick<Touch, 'place'>, variable: string): Fix => ({
  frame: place.frame,
  advice: `Keep ${variable} in an actor, or hold one lock (a Mutex or an NSLock) for every read and write of it.`,
});

/** Such a reference dangles with no help from another thread. */
function usesUnsafeHolder({ finding, sources, usedAt }: Clues): boolean {
  const names = (finding.holders ?? []).map(({ name }) => name.replace(/ in .*/, '').replace(/.*\./, ''));
  return names
    .filter((name) => mentions(usedAt?.statement ?? '', name))
    .some((name) =>
      sources
        .filesWith(name)
        .flatMap((file) => file.find(/\b(?:let|var)\s+(\w+).*\b(?:Unsafe\w*Pointer|Unmanaged|OpaquePointer)\b/g))
        .some(({ match }) => match[1] === name),
    );
}

export const racedOnVariable: Rule = (clues) => {
  const { finding, events, theObject } = clues;
  if (usesUnsafeHolder(clues)) return undefined;
  // A plain read may be through any pointer, so only the two threads that it involves count.
  const latest = clues.use
    ? events
        .slice(-LATEST_EVENTS)
        .filter(({ event }) => event.event !== 'alloc')
        .reverse()
    : [];
  const touches = [finding.access, finding.freed, ...latest.map(({ event }) => event.stack)].flatMap((stack) =>
    touchOf(stack, clues),
  );
  for (const writer of touches) {
    for (const other of touches.filter(({ stack }) => stack.thread !== writer.stack.thread)) {
      const variable = writer.written
        .filter((name) => mentions(other.code, name))
        .map((name) => sharedVariable(name, writer, clues))
        .find(Boolean);
      if (!variable) continue;
      const bothWrite = other.written.includes(variable.replace(/.*\./, ''));
      const places =
        at(writer.place) === at(other.place) ? at(writer.place) : `${at(writer.place)} and${at(other.place)}`;
      return {
        cause: 'race',
        verdict: bothWrite
          ? `Two threads changed ${variable} at once${places}, so ${theObject} was let go while it was still in use.`
          : `One thread changed ${variable}${at(writer.place)} while another read it${at(other.place)}, so ${theObject} was let go under the reader.`,
        fix: lockingFix(writer, variable),
        racing: writer.stack.thread === finding.access?.thread ? other.stack : writer.stack,
      };
    }
  }
  return undefined;
};

/** The one that the statement writes. A reader may let go at its function's end, so else the only one named there. */
function variableUsedAt(touch: Touch, clues: Clues): { variable: string; place: Place } | undefined {
  const { place, written } = touch;
  const variable = written.map((name) => sharedVariable(name, touch, clues)).find(Boolean);
  if (variable) return { variable, place };
  const lines = place.file.routineLines(place.line).filter((line) => line <= place.line);
  const named = lines.slice(-NEARBY_LINES).flatMap((line) =>
    [...place.file.codeAt(line).matchAll(/\b[a-z_]\w*/g)].flatMap(([name]) => {
      const shared = sharedVariable(name, touch, clues);
      return shared ? [{ variable: shared, place: { ...place, line, frame: { ...place.frame, line } } }] : [];
    }),
  );
  return new Set(named.map((each) => each.variable)).size === 1 ? named.at(-1) : undefined;
}

/** Two signs that only another thread can have caused, though that thread has left no stack. */
export const racedOnCollection: Rule = (clues) => {
  const { finding, use } = clues;
  const [touch] = touchOf(finding.access, clues);
  const inLibrary = finding.access?.frames.slice(0, touch && finding.access.frames.indexOf(touch.place.frame)) ?? [];
  const metPlaceholder =
    PLACEHOLDER.test(finding.address ?? '') &&
    inLibrary.some((frame) => /\b(?:Dictionary|Set)\b|^swift_isUniquelyReferenced/.test(frame.function ?? ''));
  // A collection's storage has no deinit that could keep it. With no place of death, it is still being destroyed.
  const wasUsedAsItDied =
    finding.className?.endsWith(' buffer') && (use === 'still-referenced' || (use && !finding.freed));
  if (!metPlaceholder && !wasUsedAsItDied) return undefined;
  const { variable, place } = (touch && variableUsedAt(touch, clues)) ?? { variable: undefined, place: touch?.place };
  const subject = variable ?? (metPlaceholder ? 'a Dictionary or a Set' : 'a collection');
  return {
    cause: 'race',
    verdict: metPlaceholder
      ? `Another thread was changing ${subject} when it was used${at(place)}.`
      : `Two threads used ${subject} at once, one of them${at(place)}, so its storage was let go while it was in use.`,
    ...(place && { fix: lockingFix({ place }, variable ?? 'the collection') }),
  };
};
