import { demangleSwiftClass } from '../decode/swift-names';
import type { RawHolder } from '../evidence';
import type { Holder, Stack } from '../finding';
import { nameOf, userFrame } from '../frames';
import { isSwiftBookkeeping, swiftCollectionOf } from './swift/holders';
import { isSwiftFile, tidySwiftName } from './swift/names';
import { type StackReader, type StackSlot, withoutGaps } from './symbols';
import { doneAt, withArticle } from './wording';

/** In the order in which they are listed: the user's own first. */
const KINDS = ['field', 'global', 'block', 'collection', 'local', 'library'] as const;

export interface NamedHolder {
  holder: Holder;
  kind: (typeof KINDS)[number];
  /** For a field: the class that it is in. */
  className?: string;
}

const COLLECTIONS: [RegExp, string][] = [
  [/AutoreleasePool/, 'autorelease pool'],
  [/NotificationCenter/, 'notification center'],
  [/Dictionary/, 'dictionary'],
  [/MapTable/, 'map table'],
  [/HashTable/, 'hash table'],
  [/Array/, 'array'],
  [/(?<!Index|Character)Set\b/, 'set'],
];
const RETAINING = ['array', 'dictionary', 'set'];
/** The Objective-C runtime's weak table and pool pages keep stale addresses that it never follows. */
const BOOKKEEPING = /^objc_(?:initWeak|storeWeak|autorelease|autoreleasePoolPush)$/;
const CONTAINER = /\bstd::(?:__\w+::)?((?:unordered_)?(?:multi)?(?:map|set)|vector|deque|list|function)</;

/** A collection keeps its elements in a plain block, so only the library code that allocated that says what it is. */
function collectionOf(className: string | undefined, allocated: Stack | undefined): string | undefined {
  const frames = allocated?.frames ?? [];
  const firstOwn = frames.findIndex((frame) => !frame.library);
  const calls = frames.slice(0, firstOwn < 0 ? undefined : firstOwn).map((frame) => frame.function ?? '');
  const container = calls.map((name) => CONTAINER.exec(name)?.[1]).findLast(Boolean);
  if (container) return `std::${container}`;
  const owner = className ?? calls.map((name) => /^[-+]\[(\w+)|^(NS(?:Map|Hash))/.exec(name)).find(Boolean)?.[0] ?? '';
  const name = owner.replace(/^NS(Map|Hash)$/, '$1Table').replace(/^[-+]\[/, '');
  return /^_*(?:NS|GS|CF|Map|Hash)/.test(name) ? COLLECTIONS.find(([pattern]) => pattern.test(name))?.[1] : undefined;
}

function inBlock(raw: RawHolder & { in: 'block' }, reader: StackReader): NamedHolder | [] {
  const allocated = reader.stackOf(raw.allocated);
  const called = allocated?.frames[allocated.frames.findIndex((each) => !each.library) - 1];
  if (!raw.className && BOOKKEEPING.test(called?.function ?? '')) return [];
  if (isSwiftBookkeeping(raw, allocated)) return [];
  const frame = userFrame(allocated);
  const className = raw.className && demangleSwiftClass(raw.className);
  const collection = raw.swift ? swiftCollectionOf(className ?? '') : collectionOf(className, allocated);
  const named = (name: string) => withoutGaps({ name, address: raw.address, frame });
  if (className && raw.ivar && !collection) {
    const kind = /^_*(?:NS|GS|CF|UI)[A-Z]/.test(className) ? 'library' : 'field';
    return { holder: named(`${className}.${raw.ivar}`), kind, className };
  }
  const what = withArticle(collection ?? className ?? `${raw.size}-byte block`);
  const holder = named(`${what}${doneAt('allocated', allocated)}`);
  if (!frame || frame.library || collection === 'autorelease pool') return { holder, kind: 'library' };
  return { holder, kind: RETAINING.includes(collection ?? '') ? 'collection' : 'block' };
}

function inGlobal(raw: RawHolder & { in: 'global' }, reader: StackReader): NamedHolder {
  const module = reader.evidence.modules[raw.module ?? -1];
  const symbol = reader.symbols.symbolAt(raw);
  // Compilers number the statics inside functions: cache.0
  const name = raw.name ?? (symbol && tidySwiftName(reader.symbols.demangle(symbol)).replace(/(?:\.\d+)+$/, ''));
  const moduleName = module?.path.split('/').at(-1);
  const holder = { name: name || `a global${moduleName ? ` in ${moduleName}` : ''}`, address: raw.address };
  return { holder, kind: module && !module.app ? 'library' : 'global' };
}

/** Gives nothing for a slot that is no variable's: the compiler leaves copies of pointers all over a frame. */
function variableAt(raw: RawHolder & { in: 'stack' }, slots: StackSlot[] | undefined): string | undefined {
  if (!slots?.every(({ base }) => raw[base] !== undefined)) return 'a local';
  const distanceFrom = ({ base, offset }: StackSlot) => Number(BigInt(raw.address) - BigInt(raw[base] ?? 0)) - offset;
  const [nearest] = slots.filter((slot) => distanceFrom(slot) >= 0).sort((a, b) => distanceFrom(a) - distanceFrom(b));
  if (nearest && distanceFrom(nearest) === 0) return nearest.name;
  return nearest && !nearest.isScalar ? 'a local' : undefined;
}

/** A library's frame holds only what it was passed, which explains nothing. */
function inStack(raw: RawHolder & { in: 'stack' }, reader: StackReader): NamedHolder[] {
  const frame = reader.framesAt(raw.frame, true).findLast((candidate) => !candidate.library);
  if (!frame) return [];
  const variable = raw.name ?? variableAt(raw, reader.symbols.slotsAt(raw.frame));
  // Swift's frames are full of the compiler's own copies.
  if (!variable || (variable === 'a local' && isSwiftFile(frame.file))) return [];
  const name = `${variable} in ${frame.function ?? frame.module ?? nameOf(frame)}`;
  return [{ holder: { name, address: raw.address, frame }, kind: 'local' }];
}

export function nameHolders(holders: RawHolder[], reader: StackReader): NamedHolder[] {
  const named = holders.flatMap((raw) => {
    if (raw.in === 'stack') return inStack(raw, reader);
    return raw.in === 'block' ? inBlock(raw, reader) : inGlobal(raw, reader);
  });
  // One local is often spilled to several slots of its frame.
  const isRepeat = ({ kind, holder }: NamedHolder, index: number) =>
    kind === 'local' && named.findIndex((other) => other.holder.name === holder.name) < index;
  return named.filter((each, i) => !isRepeat(each, i)).sort((a, b) => KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind));
}

/** A global's name as its source spells it, without the function or namespace that it is in. */
export function variableName(global: string): string {
  return /\w*$/.exec(global)?.[0] ?? '';
}
