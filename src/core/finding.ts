// The one type that flows from every source to every view. It is also the JSON report, so a
// field that has been released is never renamed or removed. Addresses are written with `hex`.

export const FINDING_KINDS = [
  'zombie-message',
  'use-after-free',
  'write-after-free',
  'uninitialized-use',
  'double-free',
  'invalid-free',
  'crash',
] as const;
export type FindingKind = (typeof FINDING_KINDS)[number];

export interface Frame {
  function?: string;
  file?: string;
  line?: number;
  /** The file name of the program or library, without its folder. */
  module?: string;
  pc?: string;
  /** The frame is in a system library or a system header, not in the user's own code. */
  library?: boolean;
  /** It only passes a block to or from the allocator, as `xfree` does, so views show its caller. */
  wrapper?: boolean;
}

export interface Stack {
  thread?: string;
  /** Innermost first, with none of the tool's own. */
  frames: Frame[];
  /** Outer frames were not recorded. */
  truncated?: boolean;
}

export type HistoryEventKind = 'alloc' | 'retain' | 'release' | 'autorelease' | 'dealloc';

export interface HistoryEvent {
  event: HistoryEventKind;
  /** The count once the event has happened. */
  retainCount: number;
  stack: Stack;
  /** The index of the event that this one balances, or that balances it. */
  pairedWith?: number;
  /** The event is part of a pair that explains nothing, so views fold it away by default. */
  balanced?: boolean;
  /** For a release made by a pool: the index of the autorelease that queued it. */
  queuedBy?: number;
  suspect?: boolean;
}

/** The middle of a very long history, kept as a count for each call site. */
export interface FoldedEvents {
  /** The index in `history` of the first event after the fold. */
  before: number;
  count: number;
  sites: { event: HistoryEventKind; count: number; stack: Stack }[];
}

export interface Suspect {
  frame: Frame;
  reason: string;
}

export const CAUSES = [
  'extra-release',
  'not-retained',
  'not-cleared',
  'still-registered',
  'race',
  'escaped-deinit',
] as const;
export type Cause = (typeof CAUSES)[number];

/** Replaces one whole line. `after` may be no line, or several. */
export interface Edit {
  file: string;
  line: number;
  before: string;
  after: string;
}

export interface Fix {
  /** The line to edit. */
  frame: Frame;
  /** One sentence, in the words of that file's language. */
  advice: string;
  edits?: Edit[];
}

export interface Holder {
  /** 'Window.theme', 'current_document', 'an array allocated at library.m:20' */
  name: string;
  /** Where the pointer is stored. */
  address: string;
  /** A place in the source to show for it. */
  frame?: Frame;
}

/** What is known about one block or object. */
export interface BlockFacts {
  address?: string;
  /** The block's size as the program asked for it. */
  size?: number;
  className?: string;
  allocated?: Stack;
  freed?: Stack;
  history?: HistoryEvent[];
  foldedEvents?: FoldedEvents;
  holders?: Holder[];
}

export interface Finding extends BlockFacts {
  kind: FindingKind;
  certainty: 'certain' | 'likely';
  /** One sentence for a person. */
  message: string;
  /** Repeats from the same place are one finding. */
  count: number;
  selector?: string;
  exception?: { type?: string; signal?: string };
  access?: Stack;
  /** The kind of mistake. `verdict` says it in a sentence. */
  cause?: Cause;
  fix?: Fix;
  /** Set in place of `fix` when the evidence fits several lines equally. */
  possibleFixes?: Fix[];
  /** For a race: what the other thread was doing with the field. */
  racing?: Stack;
  /** A release that is itself the mistake. */
  suspect?: Suspect;
  /** Set in place of `suspect` when several releases are equally likely. */
  possibleSuspects?: Suspect[];
  /** What the mistake was, in a sentence. */
  verdict?: string;
  /** How the finding was reached, what to do next, and what could not be seen. */
  notes?: string[];
  /** The registers that matter, by name. */
  registers?: Record<string, string>;
  process?: { name: string; pid?: number };
  /** For a decoded log or crash report: where in that text the finding stands. */
  origin?: { file?: string; line: number };
  /** When several files were decoded: those that this bug was seen in. `count` covers the ones that are not listed. */
  files?: string[];
  /** How many more files there are than `files` lists. */
  moreFiles?: number;
}

/** An input of `decode` that gave nothing. It is not the same as one with no findings in it. */
export interface UnreadInput {
  /** Left out for standard input. */
  file?: string;
  /** `not-understood` is text in no form that is known. */
  why: 'unreadable' | 'not-understood';
  /** The cause and the fix. */
  message: string;
}

export interface Report {
  schemaVersion: 1;
  findings: Finding[];
  engine?: 'runtime' | 'breakpoints';
  /** What was not watched and why, and other remarks on the run or the input as a whole. */
  notes?: string[];
  /** How many findings the suppressions silenced. */
  suppressed?: number;
  /** How many blocks were freed, and how many of those were guarded. */
  coverage?: { freed: number; guarded: number };
  /** How many files `decode` was given, when it was given several. */
  fileCount?: number;
  unread?: UnreadInput[];
}

/** The answer to "what is at this address?". */
export interface AddressInfo extends BlockFacts {
  state: 'live' | 'freed' | 'zombie' | 'read-from-freed' | 'uninitialized' | 'unknown';
  /** A few words to put beside a value: 'deallocated Photo', 'read from a Node freed at list.c:31'. */
  summary: string;
  /** How far into the block the address points. */
  offset?: number;
}

/** Lower case, with no leading zeros. */
export function hex(value: bigint): string {
  return `0x${value.toString(16)}`;
}
