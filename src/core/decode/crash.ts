import type { Frame } from '../finding';
import type { Platform } from '../platform';
import type { ExceptionNames } from './exceptions';

/** Lines count from 1 and columns from 0. */
export interface Place {
  line: number;
  column?: number;
}

/** A frame that knows where it is in its binary, so that it can be named later. */
export interface PlacedFrame extends Frame {
  /** `isCall` says that the offset is that of the call, and not of the return from it. */
  image?: { uuid: string; offset: number; isCall?: boolean };
  /** How many bytes into its function it is. */
  intoFunction?: number;
}

export interface CrashThread extends Place {
  number: number;
  name?: string;
  /** What a pasted stack was headed with. Its number is then only its place in the text. */
  title?: string;
  /** A memory checker gives the block's own stacks beside that of the use. */
  role?: 'freed' | 'allocated';
  /** Its innermost frames were left out. */
  headless?: boolean;
  /** The number of its outermost frame, where a tool leaves out the middle of a deep stack. */
  depth?: number;
  frames: (Place & { frame: PlacedFrame })[];
}

/** What AddressSanitizer or Valgrind caught. */
export interface CheckerError {
  tool?: string;
  /** The tool's own name for it. */
  name?: string;
  access?: 'read' | 'write' | 'free' | 'uninitialized';
  /** Where the address lies: in a freed block, in a live one, next to either, or in no block. */
  block?: 'freed' | 'live' | 'beside' | 'none';
  offset?: number;
  size?: number;
}

/** What a crash report, a pasted stack or a debugger's stop says. Any part may be missing. */
export interface Crash {
  source: 'text-report' | 'json-report' | 'log';
  /**
   * What the text says became of the program. An exception's name with none of a tool's words is only `named`,
   * and a stack alone says nothing.
   */
  fate?: 'crashed' | 'named' | 'paused';
  firstLine: number;
  lastLine: number;
  exceptionLine?: number;
  exception: ExceptionNames;
  address?: bigint;
  /** x86-64 gives no address for a fault on a non-canonical one. */
  nonCanonical?: boolean;
  failedAuthentication?: boolean;
  /** The address is mapped, but not for this access. */
  protectedMemory?: boolean;
  /** The address is in a mapped file that could not be read. */
  unreadableFile?: boolean;
  stackOverflow?: boolean;
  /** The name of an exception that nothing caught. */
  uncaught?: string;
  /** The stack of that exception's throw, where a report gives it beside the crashed thread. */
  thrown?: Frame[];
  checker?: CheckerError;
  platform: Platform;
  /** It is from one of Apple's systems, even where `platform` cannot say which. */
  apple: boolean;
  process?: { name: string; pid?: number };
  threads: CrashThread[];
  crashedThread?: number;
  registers: Map<string, bigint>;
  selector?: string;
  /** What the program and its libraries said as it died. */
  messages: string[];
  termination?: string;
  cut?: boolean;
  /** What was wrong with the text, other than a missing end. */
  damage?: string;
}

export function emptyCrash(source: Crash['source'], line: number): Crash {
  const parts = { exception: {}, platform: {}, threads: [], registers: new Map(), messages: [] };
  const isReport = source !== 'log';
  return { source, firstLine: line, lastLine: line, apple: isReport, fate: isReport ? 'crashed' : undefined, ...parts };
}

export function placeInImage(uuid: string, offset: bigint): PlacedFrame['image'] {
  return { uuid: uuid.replaceAll('-', '').toLowerCase(), offset: Number(offset) };
}

export function crashedThread(crash: Crash): CrashThread | undefined {
  return crash.threads.find(({ number }) => number === crash.crashedThread);
}

export function framesOf(thread: CrashThread | undefined): PlacedFrame[] {
  return thread?.frames.map(({ frame }) => frame) ?? [];
}

export function threadTitle({ number, name, title }: CrashThread): string {
  if (title) return title;
  return name ? `Thread ${number} (${name})` : `Thread ${number}`;
}
