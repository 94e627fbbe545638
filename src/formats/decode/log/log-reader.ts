import { type Crash, emptyCrash } from '../../../core/decode/crash';
import type { Setting, Verdict } from '../../../core/decode/scribble-verdict';
import type { Cue, Heading } from '../stack/cue';
import { type FrameLine, readFrame } from '../stack/frame-lines';
import { PastedCrash } from '../stack/pasted-crash';
import { readCue } from '../stack/sources';
import { WebCells } from '../stack/web-cells';
import { prefixRemover, withoutLogPrefix } from '../text/clean-line';
import { readMessage } from './messages';
import { readStopLine } from './stop-lines';

/** How many lines of other text may stand among the parts of one crash. */
const LONGEST_GAP = 12;
const MOST_HELD_MESSAGES = 4;
const DEBUGGER_FRAME = /^(?:\* )?(?:frame )?#\d/;
const BEFORE_CHECKER = /^([^=]{1,200} )==\d{1,10}==/;
const PROMPT = /^\((?:lldb|gdb)\)/;
/** A table's rule, a fence, or a mark for what was left out. */
const NO_WORDS = /^[^\p{L}\p{N}]*$|^```/u;

export interface LogListener {
  message(verdict: Verdict, line: number): void;
  crash(crash: Crash): void;
}

/** Finds messages, stops and stacks in the lines of a log, or of whatever was pasted. */
export class LogReader {
  private open?: PastedCrash;
  /** The heading of a stack whose frames are still to come. */
  private heading?: Heading & { line: number };
  /** Messages under a stop. They are part of its account if a stack follows them. */
  private held: { verdict: Verdict; line: number; text: string }[] = [];
  private readonly cells = new WebCells();
  private gap = 0;
  /** Takes off what a test runner or an editor put before each line of a memory checker's report. */
  private removePrefix?: (line: string) => string;
  lastMessageLine = 0;

  constructor(
    private readonly listener: LogListener,
    private readonly setting: Setting,
  ) {}

  get wantsEveryLine(): boolean {
    return this.open !== undefined || this.heading !== undefined || this.cells.isInFrame;
  }

  /** `line` is tidy. */
  read(line: string, number: number): void {
    const prefix = line.includes('==') && BEFORE_CHECKER.exec(line)?.[1];
    if (prefix) this.removePrefix = prefixRemover(prefix);
    const bare = withoutLogPrefix(this.removePrefix?.(line) ?? line);
    if (NO_WORDS.test(bare)) return;
    const whole = this.cells.read(bare);
    // The line above was the first cell of this frame, and no other text.
    if (this.cells.beganAbove) this.gap = Math.max(0, this.gap - 1);
    const frame = whole === undefined ? undefined : readFrame(whole);
    if (frame && DEBUGGER_FRAME.test(bare) && this.addFrame(frame, number)) {
      // A debugger shows the allocator's complaint as an argument.
      if (bare.includes('"') && readMessage(bare, this.setting)) this.open?.crash.messages.push(bare);
      return;
    }
    const isNext =
      frame?.standing === 'sure' && frame.index !== undefined && this.open?.continuesWith(frame, this.gap === 0);
    if (!isNext && this.readWords(line, bare, number)) return;
    if (whole === undefined || (frame && this.addFrame(frame, number))) return;
    this.passOver(bare, number);
  }

  /** Passes over a frame of a stack that cannot be the crashed one, and says whether it did. */
  skim(row: string, number: number): boolean {
    return this.gap === 0 && /^[1-9]/.test(row) && this.open?.skim(number) === true;
  }

  flush(): void {
    const { open, held } = this;
    this.open = undefined;
    this.held = [];
    if (open) this.listener.crash(open.end());
    for (const { verdict, line } of held) this.listener.message(verdict, line);
  }

  /** Says whether the line was a message, a stop, or what a tool puts around its stacks. */
  private readWords(line: string, bare: string, number: number): boolean {
    const cue = readCue(bare);
    const verdict = cue?.stop?.checker ? undefined : readMessage(line, this.setting);
    const stop = cue?.stop ? { ...emptyCrash('log', number), ...cue.stop } : readStopLine(line, number);
    if (verdict) this.addMessage(verdict, line, number);
    if (verdict && stop?.address === undefined && stop)
      this.beginStop({ ...stop, fate: 'named', uncaught: undefined, messages: [] });
    else if (!verdict && stop && !(cue?.checked && this.open?.crash.checker)) this.beginStop(stop);
    if (cue?.opens && !this.open?.crash.checker)
      this.beginStop({ ...emptyCrash('log', number), fate: 'crashed', checker: cue.opens });
    if (cue) this.follow(cue, number);
    return (verdict ?? stop ?? cue) !== undefined;
  }

  private addMessage(verdict: Verdict, text: string, line: number): void {
    if (this.open && !this.open.hasFrames && this.held.length < MOST_HELD_MESSAGES) {
      this.held.push({ verdict, line, text });
      return;
    }
    this.flush();
    this.lastMessageLine = line;
    this.listener.message(verdict, line);
  }

  private beginStop(crash: Crash): void {
    this.flush();
    this.open = new PastedCrash(crash);
    // Crashlytics names the thread above the exception.
    if (this.heading?.role !== 'crashed' && this.heading?.role !== 'unknown') this.heading = undefined;
    this.gap = 0;
  }

  private follow({ detail, checked, heading }: Cue, line: number): void {
    const { open } = this;
    this.gap = 0;
    if (open && (checked ? open.crash.checker : detail && !open.hasFrames)) {
      Object.assign(open.crash, detail, { lastLine: line });
      if (checked) open.addToChecker(checked);
    }
    if (!heading) return;
    open?.endStack();
    this.heading = { ...heading, line };
  }

  private addFrame(found: FrameLine, number: number): boolean {
    if (!this.open?.continuesWith(found, this.gap === 0) && !this.beginStack(found, number)) return false;
    this.open?.addFrame(found, number);
    this.gap = 0;
    return true;
  }

  private beginStack(first: FrameLine, number: number): boolean {
    const isExpected = this.heading !== undefined || this.open?.hasFrames === false;
    if (first.standing !== 'sure' && !(first.standing === 'likely' && (isExpected || first.index === 0))) return false;
    const heading = this.heading ?? { role: 'unknown', line: number };
    this.heading = undefined;
    if (this.open?.isFull || this.open?.isEndedBy(heading, first)) this.flush();
    this.open ??= new PastedCrash(emptyCrash('log', heading.line));
    this.open.crash.messages.push(...this.held.splice(0).map(({ text }) => text));
    this.open.beginStack(heading, first, heading.line);
    return true;
  }

  private passOver(line: string, number: number): void {
    const { open } = this;
    if (PROMPT.test(line)) open?.endStack();
    // Crashlytics gives an exception's reason under its name.
    if (open?.crash.uncaught && number === open.crash.firstLine + 1 && open.crash.messages.length === 0) {
      open.crash.messages.push(line.slice(0, 1000));
    }
    if (++this.gap <= LONGEST_GAP) return;
    this.heading = undefined;
    this.removePrefix = undefined;
    this.flush();
  }
}
