// Unsafe pointers that were kept past the call that lent them, or past their own deallocation.
import type { Mistake } from '../scene';
import { at, type Clues, fixAmong, type Place, placeOfDeath, placesIn, type Rule, uniquePlaces } from './clues';
import { mentions, type Scope, type SwiftFile } from './source';

const LENDING_CALL = /\bwith(?:Unsafe(?!Current|Continuation|Throwing)\w+|CString|UTF8|Contiguous\w+)\b/;
/** The pointer that Swift makes for an argument lasts only as long as the call. */
const FROM_ARGUMENT = /\b(Unsafe\w*Pointer)(?:<[^>]*>)?\(\s*(?:(?:start|mutating):\s*)?(&?)([\w.]+)\s*[,)]/;
const CALL = /\b(\w+)\(([^()]*)\)/g;
const DEALLOCATION = /(\w+)[?!]?\.deallocate\(\)|\bfree\(\s*(?:self\.)?(\w+)!?\s*\)/;

interface Lending extends Omit<Place, 'statement'> {
  call: string;
  /** The pointer is plainly kept. */
  isKept: boolean;
  /** What it points into is named where the dead block was made or let go. */
  isOfOwner: boolean;
}

/** Whether the closure gives back, or stores, the very pointer that it was lent. */
function letsPointerOut({ body }: Scope): boolean {
  const [opening = '', name = '$0'] = /^\s*\(?\s*(\w+)[^\n]*?\bin\b/.exec(body) ?? [];
  const conversions = String.raw`\.baseAddress[!?]?|\.(?:bindMemory|assumingMemoryBound|advanced)\([^)]*\)`;
  const pointer = String.raw`(?:Unsafe\w+(?:<[^>]*>)?\((?:\w+:\s*)?)?${name.replace('$', '\\$')}(?:${conversions})*\)?!?`;
  const leaving = String.raw`^|\breturn\b|^(?!\s*(?:let|var)\b)[^=\n]*=`;
  return new RegExp(String.raw`(?:${leaving})\s*${pointer}(?:\s*\+\s*\w+)?\s*$`, 'm').test(body.slice(opening.length));
}

/** Whether the program has a function of this name, or a type, that takes a pointer under this label. */
function takesPointer({ sources }: Clues, callee: string, label: string): boolean {
  const parameter = new RegExp(String.raw`\b${label}(?:\s+\w+)?\s*:\s*Unsafe\w*Pointer`, 'g');
  return sources
    .filesWith(callee)
    .some((file) =>
      file.find(parameter).some(({ line }) => file.typeAt(line) === callee || mentions(file.statementAt(line), callee)),
    );
}

/** An array, a string or an inout variable that is passed where a pointer is wanted. */
function callGivenOwner(code: string, ownerName: string | undefined, clues: Clues): string | undefined {
  return [...code.matchAll(CALL)].find(([, callee = '', list = '']) =>
    list.split(',').some((argument) => {
      const [, label = '_', name] = /^\s*(?:(\w+)\s*:)?\s*&?(?:self\.)?(\w+)\s*$/.exec(argument) ?? [];
      return name && name === ownerName && takesPointer(clues, callee, label);
    }),
  )?.[1];
}

function lendingsAt(file: SwiftFile, line: number, clues: Clues, [made = '', died = '']: (string | undefined)[]) {
  const code = file.codeAt(line);
  const isOwner = (path = '') => path !== '' && mentions(`${made} ${died}`, path.replace(/.*\./, ''));
  const lending = (call: string, isKept: boolean, isOfOwner: boolean): Lending[] => [
    { file, line, frame: file.frameAt(line), call, isKept, isOfOwner },
  ];
  const call = LENDING_CALL.exec(code)?.[0];
  if (call) {
    const closure = file.scopes.findLast((scope) => scope.line === line && LENDING_CALL.test(scope.header));
    const lender = /(\w+)[?!]?\.with[A-Z]|&(\w+)/.exec(code)?.slice(1).join('');
    return lending(call, closure !== undefined && letsPointerOut(closure), isOwner(lender));
  }
  const [, initializer, inout, argument] = FROM_ARGUMENT.exec(code) ?? [];
  if (initializer && (inout || isOwner(argument)))
    return lending(`${initializer}(…)`, isOwner(argument), isOwner(argument));
  const callee = callGivenOwner(code, /\b(?:let|var)\s+(\w+)/.exec(made)?.[1], clues);
  return callee ? lending(`the argument of ${callee}(…)`, false, true) : [];
}

function lendingsOf(clues: Clues): { near: Lending[]; all: Lending[] } {
  const { finding, sources, usedAt } = clues;
  const [made, died] = [placesIn(finding.allocated, sources)[0], placeOfDeath(clues)];
  const among = (file: SwiftFile, lines: number[]) =>
    lines.flatMap((line) => lendingsAt(file, line, clues, [made?.statement, died?.statement]));
  const near = [made, died, usedAt].flatMap((place) =>
    place ? among(place.file, place.file.routineLines(place.line)) : [],
  );
  const far = sources.filesWith('Unsafe').flatMap((file) =>
    among(
      file,
      file.find(/\b(?:with)?Unsafe|\bwithCString/g).map(({ line }) => line),
    ),
  );
  return { near: uniquePlaces(near), all: uniquePlaces([...near, ...far]) };
}

function keptTooLong(found: Lending[], { theObject }: Clues): Mistake | undefined {
  const [first] = found;
  if (!first) return undefined;
  const lender = found.length === 1 ? `${first.call}${at(first)}` : 'a withUnsafe… call';
  const advice =
    'Use the pointer only inside a withUnsafe… closure, or copy the elements into memory from allocate(capacity:).';
  return {
    cause: 'not-retained',
    verdict: `A pointer from ${lender} was kept past that call, and did not keep ${theObject} alive.`,
    ...fixAmong(found.map(({ frame }) => ({ frame, advice }))),
  };
}

/** Nothing lends memory that the program allocates by hand. */
const isLendable = (clues: Clues) => !clues.use && !DEALLOCATION.test(placeOfDeath(clues)?.statement ?? '');

export const escapedPointer: Rule = (clues) => {
  if (!isLendable(clues)) return undefined;
  const found = lendingsOf(clues).all.filter(({ isKept, isOfOwner }) => isKept && isOfOwner);
  return keptTooLong(found, clues);
};

/** On less evidence, so it is asked after a race has been ruled out. */
export const likelyEscapedPointer: Rule = (clues) => {
  if (!isLendable(clues)) return undefined;
  const { finding, usedAt } = clues;
  const { near } = lendingsOf(clues);
  const kept = near.filter(({ isKept }) => isKept);
  if (kept.length > 0 || !finding.className?.endsWith('buffer')) return keptTooLong(kept, clues);
  const isAroundUse = ({ file, line }: Lending) =>
    file === usedAt?.file && file.scopesAt(usedAt.line).some((scope) => scope.line === line);
  return keptTooLong(
    near.filter((each) => each.isOfOwner && !isAroundUse(each)),
    clues,
  );
};

export const keptAfterDeallocation: Rule = (clues) => {
  const { finding, usedAt, sources } = clues;
  const death = placeOfDeath(clues);
  const name = DEALLOCATION.exec(death?.statement ?? '')
    ?.slice(1)
    .join('');
  const owner = death?.file.typeAt(death.line);
  const holder = finding.holders?.find((each) => each.name.replace(/<.*>/, '') === `${owner}.${name}`);
  if (!death || !name || !holder || !mentions(usedAt?.statement ?? '', name)) return undefined;
  // In a deinit the property dies too, so the mistake is that another object has the same pointer.
  if (placesIn(finding.freed, sources)[0]?.frame.function?.endsWith('.deinit')) return undefined;
  return {
    cause: 'not-cleared',
    verdict: `${holder.name} was deallocated${at(death)}, and went on pointing at that memory.`,
    fix: { frame: death.frame, advice: `Set ${name} to nil here, and make it optional if it is not.` },
  };
};
