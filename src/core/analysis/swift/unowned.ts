// An unowned property, variable or capture that outlived its object.
import type { Edit, Fix } from '../../finding';
import { linesAfter } from '../../mistake';
import { at, type Clues, fixAmong, namesItsType, placeOfDeath, placesIn, type Rule } from './clues';
import { bareTypeName } from './names';
import { mentions, type Scope, type SwiftFile, typeDeclaredBy } from './source';

const UNOWNED = /\bunowned(?:\((?:un)?safe\))?/;
const DECLARATION = /\bunowned(\((?:un)?safe\))?\s+(?:[a-z]+(?:\(\w+\))?\s+)*?(?:let|var)\s+(\w+)([^{}]*)/g;
const CAPTURE = /(?<=(?:^|[[,])\s*)unowned(\((?:un)?safe\))?\s+(\w+)(\s*=[^,\]]+)?(?=\s*(?:[,\]]|$))/g;

interface Reference {
  file: SwiftFile;
  line: number;
  name: string;
  isUnsafe: boolean;
  isCapture: boolean;
  /** What follows the name: its type, its value, or both. */
  rest: string;
  scope?: Scope;
  /** The type that it is a property of. */
  owner?: string;
}

function referencesIn(file: SwiftFile): Reference[] {
  return [DECLARATION, CAPTURE].flatMap((pattern) =>
    file.find(pattern).map(({ line, match: [whole, safety, name = '', rest = ''] }) => {
      const [scope, isCapture] = [file.scopeAround(line, whole), pattern === CAPTURE];
      const owner = isCapture ? undefined : typeDeclaredBy(scope);
      return { file, line, name, isUnsafe: safety === '(unsafe)', isCapture, rest, scope, owner };
    }),
  );
}

function isHolder({ file, line, name, isCapture, scope, owner }: Reference, clues: Clues): boolean {
  return (clues.finding.holders ?? []).some((holder) => {
    if (isCapture) {
      const { file: path, line: madeAt = 0 } = holder.frame ?? {};
      return (
        / closure context /.test(holder.name) && path === file.path && madeAt >= (scope?.line ?? line) && madeAt <= line
      );
    }
    const [, holderType, property] = /^(.+)\.(\w+)$/.exec(holder.name) ?? [];
    if (!owner || !holderType) return !scope && holder.name === name;
    return property === name && namesItsType({ ...clues, typeName: bareTypeName(holderType) }, owner);
  });
}

function isReadAtUse({ file, name, scope, owner }: Reference, clues: Clues): boolean {
  const { usedAt, finding } = clues;
  if (!usedAt) return false;
  const accessors = finding.access?.frames.slice(0, finding.access.frames.indexOf(usedAt.frame) + 1) ?? [];
  if (owner && accessors.some((frame) => frame.function?.includes(`${owner}.${name}.`))) return true;
  // With nothing but self before it, the name is a property of the type that the statement is in.
  const isOfAnother = new RegExp(`(?<!\\bself[?!]?)\\.${name}\\b`).test(usedAt.statement);
  const typeName = usedAt.file.typeAt(usedAt.line);
  if (owner && !isOfAnother && !namesItsType({ ...clues, typeName }, owner)) return false;
  if (owner || !scope) return mentions(usedAt.statement, name);
  const isInScope = usedAt.file === file && scope.line <= usedAt.line && usedAt.line <= scope.endLine;
  return isInScope && (name === 'self' || mentions(usedAt.statement, name));
}

function hasItsType({ file, line, name, rest }: Reference, clues: Clues): boolean {
  return namesItsType(clues, name === 'self' ? (file.typeAt(line) ?? '') : rest);
}

/** Swift checks a safe reference itself, so its trap proves that one was read. For an unsafe one more is needed. */
function likeliest(clues: Clues): Reference[] {
  const isTrap = clues.use === 'unowned';
  const references = clues.sources.filesWith('unowned').flatMap(referencesIn);
  const scored = references
    .filter(({ isUnsafe }) => isUnsafe !== isTrap)
    .map((reference) => {
      const [holds, isRead] = [isHolder(reference, clues), isReadAtUse(reference, clues)];
      const hasType = (holds || isRead || isTrap) && hasItsType(reference, clues);
      const fits =
        holds || (isRead && (hasType || isTrap || reference.isCapture)) || (isTrap && hasType && !reference.isCapture);
      return { reference, score: fits ? Number(isRead) * 3 + Number(holds) * 2 + Number(hasType) * 2 : 0 };
    });
  const best = Math.max(1, ...scored.map(({ score }) => score));
  return scored.filter(({ score }) => score === best).map(({ reference }) => reference);
}

/** The guard returns nothing, so it is offered only for a closure that plainly has no result. */
function weakCapture({ file, line, name, rest, scope }: Reference): Edit[] | undefined {
  const statements =
    scope?.body
      .split('\n')
      .slice(1)
      .filter((each) => each.trim()) ?? [];
  const hasResult = /->(?!\s*Void)/.test(file.codeAt(line)) || /\breturn[ \t]+[^\s}]/.test(scope?.body ?? '');
  const isPlainlyVoid =
    statements.length > 1
      ? !/^\s*(?:\.|if\b|switch\b)|[({,]\s*$/m.test(statements.slice(0, 2).join('\n'))
      : /\s[-+*/|&]?=\s|^\s*print\(/.test(statements[0] ?? '');
  if (rest || scope?.line !== line || !/\bin\s*$/.test(file.codeAt(line)) || hasResult || !isPlainlyVoid)
    return undefined;
  const indent = /^\s*/.exec(statements[0] ?? '')?.[0] ?? '';
  return file.edit(line, new RegExp(`${UNOWNED.source}\\s+${name}\\b`), `weak ${name}`)?.map((edit) => ({
    ...edit,
    after: [...linesAfter(edit), `${indent}guard let ${name} else { return }`].join('\n'),
  }));
}

const titleOf = ({ owner, name }: Reference) => (owner ? `${owner}.${name}` : name);

function fixFor(reference: Reference, { theObject }: Clues): Fix {
  const { file, line, name, rest, isCapture, owner } = reference;
  if (isCapture) {
    const advice = `Capture [weak ${name}] and return when it is nil, or capture it strongly if the closure should keep it alive.`;
    return { frame: file.frameAt(line), advice, edits: weakCapture(reference) };
  }
  // Any other would need a change wherever it is read.
  const isOptional = /^\s*:[^=]*[?!]\s*(?:=|$)/.test(rest);
  return {
    frame: file.frameAt(line, owner && titleOf(reference)),
    advice: `Make ${name} a weak var and allow for nil, or a strong reference if ${owner ?? 'it'} should keep ${theObject} alive.`,
    edits: isOptional ? file.edit(line, new RegExp(`${UNOWNED.source}(.*?)\\b(?:let|var)\\b`), 'weak$1var') : undefined,
  };
}

export const outlivedItsObject: Rule = (clues) => {
  const references = likeliest(clues);
  const [only, ...others] = references;
  if (!only && clues.use !== 'unowned') return undefined;
  const kind = clues.use === 'unowned' ? 'unowned' : 'unowned(unsafe)';
  const subject =
    !only || others.length > 0
      ? `An ${kind} reference`
      : only.isCapture
        ? `A closure captures ${only.name} as ${kind}, so it`
        : `${titleOf(only)} is ${kind}, so it`;
  const death = placeOfDeath(clues);
  const isInDeinit =
    placesIn(clues.finding.access, clues.sources).some(({ frame }) => frame.pc === death?.frame.pc) &&
    clues.finding.access?.frames.some((frame) => frame.function?.endsWith(`${clues.typeName}.deinit`));
  const ending = isInDeinit ? 'and it was read during deinit' : `and its last owner let go${at(death)}`;
  return {
    cause: 'not-retained',
    verdict: `${subject} did not keep ${clues.theObject} alive, ${ending}.`,
    ...fixAmong(references.map((reference) => fixFor(reference, clues))),
  };
};
