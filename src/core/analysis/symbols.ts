import type { Evidence, Location, Trace } from '../evidence';
import type { Frame, Stack } from '../finding';
import { baseName } from '../frames';
import type { Sources } from '../source/syntax';
import { tidySwiftFrame } from './swift/names';
import type { SwiftSources } from './swift/source';
import { withWrappersMarked } from './wrappers';

/** Where in its frame a variable is kept. */
export interface StackSlot {
  name: string;
  base: 'sp' | 'fp' | 'cfa';
  offset: number;
  /** It is no array or struct, so nothing at a later offset is part of it. */
  isScalar: boolean;
}

/** What was looked up outside the process, so that the analysis itself needs no I/O. */
export interface Symbols {
  /** The functions at a place in code, inlined ones first. A return address stands for the call before it. */
  framesAt(location: Location, isReturnAddress: boolean): Pick<Frame, 'function' | 'file' | 'line'>[];
  /** The name of the symbol that covers a place, as the linker spells it. */
  symbolAt(location: Location, isReturnAddress?: boolean): string | undefined;
  /** The variables in the frame that a return address leads back to, if they are known. */
  slotsAt(location: Location): StackSlot[] | undefined;
  /** Left out where no stack passes through a Swift file. */
  swiftSources?: SwiftSources;
  demangle(symbol: string): string;
  /** The text of the statement that starts on a frame's line. */
  statementAt(frame: Frame): string | undefined;
  /** Left out where none of the stacks' files is at hand. */
  sources?: Sources;
}

const OWN_MODULE = /^liblldb-zombie\./;
const SYSTEM_HEADER =
  /^\/usr\/(?:local\/)?include\/|^\/usr\/[\w-]+\/include\/|\/include\/c\+\+\/|\/lib\/(?:gcc|clang)[\w-]*\/|\.(?:sdk|xctoolchain)\//;
const START_UP_CODE = /^(?:_start|__libc_start_\w+)$/;

export const isSystemHeader = (file: string): boolean => SYSTEM_HEADER.test(file);

/** GNU runtimes spell -[Class(Category) set:to:] as _i_Class_Category_set_to_. */
export function demangleObjectiveC(name: string): string {
  const [, kind, className, category, mangled] = /^_([ic])_(_*[^_]+)_([^_]*)_(.+)$/.exec(name) ?? [];
  if (!mangled) return name;
  // Only a selector that takes arguments has colons, and it ends with one.
  const selector = mangled.endsWith('_') ? mangled.replace(/(?<!^_*)_/g, ':') : mangled;
  return `${kind === 'i' ? '-' : '+'}[${className}${category ? `(${category})` : ''} ${selector}]`;
}

/**
 * The runtime's name for a method is exact where a symbol's underscores are ambiguous. But the runtime only knows
 * where methods start, so a symbol that names something else is right.
 */
function functionName(symbol: string | undefined, method: string | undefined): string | undefined {
  const letters = (name: string) => name.replace(/^_[ic]_|[\W_]/g, '');
  if (!symbol || (method && letters(method) === letters(symbol))) return method;
  return demangleObjectiveC(symbol);
}

/** Turns the addresses in one process's evidence into frames. */
export class StackReader {
  private readonly stacks = new Map<string, Stack>();

  constructor(
    readonly evidence: Evidence,
    readonly symbols: Symbols,
  ) {}

  framesAt(location: Location, isReturnAddress: boolean): Frame[] {
    const module = this.evidence.modules[location.module ?? -1];
    const found: Frame[] = location.resolved ?? this.symbols.framesAt(location, isReturnAddress);
    const tidied = found.map((frame) => tidySwiftFrame(frame, this.symbols.demangle));
    const frames = (tidied.length > 0 ? tidied : [{}]).map((frame, index, { length }): Frame => {
      const name = functionName(frame.function, index === length - 1 ? location.method : undefined);
      const inSystemModule = module ? !module.app : !location.resolved;
      const library = frame.library || inSystemModule || isSystemHeader(frame.file ?? '');
      return withoutGaps({
        function: name,
        file: frame.file,
        line: frame.line || undefined,
        module: frame.module ?? (module?.path ? baseName(module.path) : undefined),
        pc: frame.pc ?? location.address,
        library: library || START_UP_CODE.test(name ?? '') || undefined,
      });
    });
    return frames.filter((frame) => !OWN_MODULE.test(frame.module ?? ''));
  }

  /** The same trace always gives the same object. */
  stackOf(trace: Trace | undefined): Stack | undefined {
    const raw = trace && this.evidence.stacks[trace.stack];
    if (!raw) return undefined;
    const key = `${trace.stack} ${trace.thread}`;
    const known = this.stacks.get(key);
    if (known) return known;
    const frames = raw.frames.flatMap((location, index) => this.framesAt(location, index > 0 || !raw.exact));
    const stack = withoutGaps({
      thread: trace.thread?.toString(),
      frames: withWrappersMarked(frames, this.symbols.sources),
      truncated: raw.truncated || undefined,
    });
    this.stacks.set(key, stack);
    return stack;
  }
}

/** What is unknown is left out, not set to undefined. */
export function withoutGaps<T extends object>(fields: T): T {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)) as T;
}
