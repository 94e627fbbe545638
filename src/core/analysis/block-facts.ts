import { demangleSwiftClass } from '../decode/swift-names';
import type { Block } from '../evidence';
import type { BlockFacts } from '../finding';
import { readTraceablePoison, type TraceablePoison } from '../poison';
import { nameHolders } from './holders';
import { swiftTypeName } from './swift/names';
import { type StackReader, withoutGaps } from './symbols';
import { withArticle } from './wording';

export function contains({ start, size, usableSize }: Block, address: bigint): boolean {
  const offset = address - BigInt(start);
  return offset === 0n || (offset > 0n && offset < BigInt(size ?? usableSize ?? 0));
}

/** From the object's own address where there is one, since that is the pointer that the program holds. */
export function offsetIn(block: Block, address: bigint): number {
  const fromObject = address - BigInt(block.object ?? block.start);
  return Number(fromObject >= 0n ? fromObject : address - BigInt(block.start));
}

/** The traceable fill that a value carries, and its block if that is still known. */
export function traceValue(value: bigint, blocks: Block[]): (TraceablePoison & { block?: Block }) | undefined {
  const poison = readTraceablePoison(value);
  if (!poison) return undefined;
  const block = blocks.find(({ tag, state }) => tag === poison.tag && (poison.fill !== 'freed' || state !== 'live'));
  return { ...poison, block };
}

/** A stale pointer to this place may have been meant for another block that once stood there. */
export function placeIsInDoubt(block: Block): boolean {
  return Boolean(block.reused) || block.state === 'reusable';
}

/**
 * By the time of the free, the destructors have set the vtable back to a base class's. The deleting destructor
 * belongs to the real class, but only the innermost frame can be this block's and not its owner's.
 */
function deletedClass(block: Block, { evidence, symbols }: StackReader): string | undefined {
  const frames = evidence.stacks[block.freed?.stack ?? -1]?.frames ?? [];
  const caller = frames.find((location) => !/^_+Zd[la]Pv/.test(symbols.symbolAt(location, true) ?? ''));
  if (!caller) return undefined;
  const symbol = symbols.symbolAt(caller, true);
  if (!symbol?.endsWith('D0Ev') || (caller.resolved ?? symbols.framesAt(caller, true)).length > 1) return undefined;
  return /^(.+)::~/.exec(symbols.demangle(symbol))?.[1];
}

/** make_shared puts the object inside a block of the library's own class. */
const SHARED_BLOCK =
  /^std::(?:__\w+::)?(?:_Sp_counted_ptr_inplace|__shared_ptr_emplace)<(.+), std::(?:__\w+::)?allocator</;

export function classOf(block: Block, reader: StackReader): string | undefined {
  if (block.className) return block.swift ? swiftTypeName(block.className) : demangleSwiftClass(block.className);
  const { symbols } = reader;
  const symbol = block.vtable && symbols.symbolAt(block.vtable);
  const vtable = symbol?.startsWith('_ZTV') ? symbol : block.typeName && vtableSymbol(block.typeName);
  const name =
    deletedClass(block, reader) ?? (vtable ? /^vtable for (.+)/.exec(symbols.demangle(vtable))?.[1] : undefined);
  return SHARED_BLOCK.exec(name ?? '')?.[1] ?? name;
}

/** GCC marks the type names that are local to a file with a star. */
export function vtableSymbol(typeName: string): string {
  return `_ZTV${typeName.replace(/^\*/, '')}`;
}

/** 'Photo', '24-byte block' */
export function nounFor({ className, size }: BlockFacts): string {
  return className ?? (size === undefined ? 'block' : `${size}-byte block`);
}

/** The word for its death in its own language. */
export function deathOf(block: Block, facts: BlockFacts): string {
  return block.deallocated ? 'deallocated' : facts.className && !block.className ? 'deleted' : 'freed';
}

/** All but the history, which depends on what happened afterwards. */
export function blockFacts(block: Block, reader: StackReader): BlockFacts {
  const holders = nameHolders(block.holders ?? [], reader);
  return withoutGaps({
    address: block.object ?? block.start,
    size: block.size,
    className: classOf(block, reader),
    allocated: reader.stackOf(block.allocated),
    freed: block.state === 'live' ? undefined : reader.stackOf(block.freed),
    holders: holders.length > 0 ? holders.map(({ holder }) => holder) : undefined,
  });
}

/** 'a deallocated Photo (0x…)' */
export function describeBlock(block: Block, reader: StackReader): string {
  const facts = blockFacts(block, reader);
  const noun = block.state === 'live' ? nounFor(facts) : `${deathOf(block, facts)} ${nounFor(facts)}`;
  return `${withArticle(noun)} (${facts.address})`;
}
