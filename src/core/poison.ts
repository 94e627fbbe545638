// The traceable fill is 0x5555·TTTTTTTT·5555 for freed memory and 0xaaaa·TTTTTTTT·aaaa for new
// memory. T is the block's tag, which is never given to a second block. See src/runtime/traps/fill.h.

export type Fill = 'freed' | 'uninitialized';

export interface TraceablePoison {
  fill: Fill;
  tag: number;
  /** What the program added to the value before using it, such as a field's offset. */
  offset: number;
}

const EDGE = { freed: 0x5555n, uninitialized: 0xaaaan } as const;

export function traceableFill(fill: Fill, tag: number): bigint {
  return (EDGE[fill] << 48n) | (BigInt(tag) << 16n) | EDGE[fill];
}

/** Splits a value with the traceable shape. Only finding the tag on a block shows that it really is one. */
export function readTraceablePoison(value: bigint): TraceablePoison | undefined {
  // arm64 ignores an address's top byte, and reports a fault with it cleared or sign-extended.
  const top = (value >> 48n) & 0xffffn;
  const fill = top === 0x5555n || top === 0x0055n ? 'freed' : top === 0xaaaan || top === 0xffaan ? 'uninitialized' : '';
  if (!fill) return undefined;
  const tag = Number((value >> 16n) & 0xffffffffn);
  const plainTag = Number((EDGE[fill] << 16n) | EDGE[fill]);
  if (Math.abs(tag - plainTag) <= 0xffff) return undefined;
  return { fill, tag, offset: Number((value & 0xffffn) - EDGE[fill]) };
}
