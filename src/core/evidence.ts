// What an engine records, before any symbol is looked up or any conclusion is drawn. Both engines
// and field reports give this; the analysis turns it into findings. Addresses are hex strings.
import type { Frame, HistoryEventKind } from './finding';
import type { Platform } from './platform';

export interface Module {
  path: string;
  /** What to take from a run-time address to get the address in the file. */
  slide: string;
  /** The GNU build id or the Mach-O UUID, as lower-case hex digits. */
  buildId?: string;
  /** The main program, or a library outside the system's folders. */
  app: boolean;
}

/** An address in code or in a module's data. */
export interface Location {
  address: string;
  /** An index into `Evidence.modules`. */
  module?: number;
  /** The Objective-C method that the runtime knows to be here, for libraries with no symbols. */
  method?: string;
  /** Set by an engine that has symbols of its own. Inlined frames come first. */
  resolved?: Frame[];
}

export interface RawStack {
  /** Innermost first. They are return addresses, except the first when `exact` is set. */
  frames: Location[];
  exact?: boolean;
  truncated?: boolean;
}

export interface Trace {
  /** A key of `Evidence.stacks`. */
  stack: number;
  /** Threads are numbered as they start. The main thread is 1. */
  thread?: number;
}

export interface RawEvent extends Trace {
  event: HistoryEventKind;
  /** The count once the event has happened. */
  retainCount: number;
}

export interface RawHistory {
  events: RawEvent[];
  /** `count` events stood before `events[before]`. Where `sites` adds up to less, its table was full. */
  folded?: { before: number; count: number; sites: { event: HistoryEventKind; stack: number; count: number }[] };
  /** Recording was off or out of memory for a while, so events may be missing. */
  incomplete?: boolean;
}

/** `address` is where the pointer is stored. */
export type RawHolder = { address: string } & (
  | {
      in: 'block';
      block: string;
      offset: number;
      size: number;
      className?: string;
      swift?: boolean;
      ivar?: string;
      allocated?: Trace;
    }
  | { in: 'global'; module?: number; name?: string }
  /** `sp`, `fp` and `cfa` are the frame's, from which debug information can name the variable. */
  | { in: 'stack'; thread?: number; frame: Location; name?: string; sp?: string; fp?: string; cfa?: string }
);

export interface Block {
  start: string;
  size?: number;
  /** What the allocator reserved, from an engine that does not know `size`. It only says where the block ends. */
  usableSize?: number;
  /** `reusable` has left quarantine but has not been handed out again. */
  state: 'live' | 'freed' | 'reusable';
  /** The tag in its traceable fill. */
  tag?: number;
  guarded?: boolean;
  /** An earlier block had this address, so a stale pointer may have been meant for that one. */
  reused?: boolean;
  /** Where the Objective-C object begins, if the block is or was one. */
  object?: string;
  className?: string;
  /** It went through -dealloc, or in Swift had its last release. Unowned references keep such a block `live`. */
  deallocated?: boolean;
  /** It is a native Swift object. */
  swift?: boolean;
  /** The C++ vtable that its first word pointed into when it was freed, and its mangled type name. */
  vtable?: Location;
  typeName?: string;
  allocated?: Trace;
  freed?: Trace;
  history?: RawHistory;
  holders?: RawHolder[];
  /** The search for holders was cancelled, or found more than are kept. */
  holdersIncomplete?: boolean;
}

export interface Fault {
  signal: string;
  /** The Mach exception, where the system gave one. */
  exceptionType?: string;
  /** The signal's si_code. */
  code?: number;
  /** Left out where the system gave none, as for a non-canonical address on x86-64. */
  address?: string;
  /** Whether the access was a write, where the system says. */
  write?: boolean;
  /** rax…r15, rip; or x0…x28, fp, lr, sp, pc. */
  registers: Record<string, string>;
  /** Up to 15 bytes of code from the program counter, as hex digits. */
  instruction?: string;
  /** Where a call or jump through memory was going, if that looks like a fill. It is in no register. */
  target?: string;
  stackOverflow?: boolean;
  /** The program has a handler of its own, so this is a finding only if it leads to a block. */
  handled?: boolean;
}

export type Incident = {
  count: number;
  /** Left out for damage, which is found long after the write. */
  access?: Trace;
  /** The thread that freed the first block had ended before this one was made. */
  afterFreeingThread?: boolean;
  /** The block in question. For a fault: every block that the address or a register leads to, by place or by tag. */
  blocks: Block[];
} &
  /** The selector is `swift_retain` or `swift_release` where Swift counted a dead object. */
  (
    | { type: 'message'; address: string; selector: string }
    /** `trap` is the text of a Swift fatal error. Its block is the one that the text names. */
    | { type: 'fault'; fault: Fault; trap?: string }
    /** `address` is the first damaged byte. `afterNeighbour`: it is the block's first, and another block ends there. */
    | { type: 'damage'; address: string; length: number; foundAt: 'eviction' | 'exit'; afterNeighbour?: boolean }
    /** `address` is what free or realloc was given. `region` is set when that is in no block. */
    | { type: 'bad-free'; address: string; region?: 'stack' | 'global' | 'heap' }
    /** A function of the C library was given `address`, to read or to write. The access is its caller's. */
    | { type: 'call'; address: string; function: string; write?: boolean }
  );

/** Why something was not watched. */
export const LIMITS = [
  'stacks-shortened',
  'stacks-full',
  'classes-full',
  'history-full',
  'guards-full',
  'tags-spent',
  'memory-pressure',
  'large-blocks',
  'own-allocator',
  'findings-full',
  'sanitizer',
  'mappings-short',
  'guard-all-stopped',
] as const;
export type Limit = (typeof LIMITS)[number];

export interface Evidence {
  process?: { name: string; pid: number };
  platform: Platform;
  modules: Module[];
  stacks: Record<number, RawStack>;
  incidents: Incident[];
  /** The answer to a question about an address: the block that it is in, or that its tag names. */
  query?: { address: string; blocks: Block[] };
  limits: Limit[];
}
