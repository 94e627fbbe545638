// Puts the stacks of a pasted crash together, and works out which of them crashed.
import { type CheckerError, type Crash, type CrashThread, framesOf } from '../../../core/decode/crash';
import { isWaiting, showsDeath, touchesObject } from '../../../core/decode/runtime-frames';
import type { Heading } from './cue';
import type { FrameLine } from './frame-lines';
import { familyOf } from './system-code';

const MOST_FRAMES = 512;
const MOST_STACKS = 512;

interface PastedStack {
  thread: CrashThread;
  role: Heading['role'];
  last?: FrameLine;
}

function isTelling({ thread }: PastedStack): boolean {
  const frames = framesOf(thread);
  return showsDeath(frames) || (frames[0]?.function !== undefined && touchesObject(frames[0]));
}

export class PastedCrash {
  private readonly stacks: PastedStack[] = [];
  /** The stack that the next frame may go on. */
  private current?: PastedStack;

  constructor(readonly crash: Crash) {}

  get hasFrames(): boolean {
    return this.stacks.length > 0;
  }

  get isFull(): boolean {
    return this.stacks.length >= MOST_STACKS;
  }

  /** Whether a frame is the next of the stack that is being read. `adjacent` says that no other text stands between. */
  continuesWith({ index, standing, shape, frame }: FrameLine, adjacent: boolean): boolean {
    if (!this.current?.last) return false;
    const { last, thread } = this.current;
    const lastIndex = last.index;
    if (index === undefined || lastIndex === undefined) {
      // A selection often begins after the first frame's number.
      if (index === 1 && thread.frames.length === 1) return adjacent && standing !== 'possible';
      if (index !== lastIndex || (!adjacent && standing !== 'sure')) return false;
      if (!adjacent) return shape === last.shape && shape.leavesGaps === true;
      if (standing !== 'possible') return shape === last.shape || (shape.weak === true && last.shape.weak === true);
      return (
        frame.function === 'main' ||
        thread.frames.some((earlier) => frame.module && earlier.frame.module === frame.module)
      );
    }
    if (standing !== 'sure') return index === lastIndex + 1 && (adjacent || standing === 'likely');
    // An inlined call shares its caller's number, and some tools leave frames out.
    return index > lastIndex || (index === lastIndex && adjacent);
  }

  /** Whether a stack under this heading is another crash's. */
  isEndedBy({ role }: Heading, { frame, index = 0 }: FrameLine): boolean {
    if (this.crash.checker) return false;
    const crashed = this.stacks.find((stack) => stack.role === 'crashed');
    if (role === 'crashed') return crashed !== undefined && crashed.thread.frames.length > 1;
    const [first] = this.stacks;
    return (
      role === 'unknown' &&
      index === 0 &&
      !crashed &&
      !!first &&
      isTelling(first) &&
      first.thread.frames.length > 1 &&
      !!frame.function &&
      touchesObject(frame)
    );
  }

  beginStack({ role, title }: Heading, first: FrameLine, line: number): void {
    const isOfBlock = role === 'freed' || role === 'allocated';
    const thread: CrashThread = {
      number: this.stacks.length,
      line,
      title,
      frames: [],
      headless: (first.index ?? 0) > 0,
    };
    if (isOfBlock && this.crash.checker) thread.role = role;
    const replaced = isOfBlock || role === 'other' || thread.headless ? undefined : this.standInFor(first);
    const isUnderStop = replaced && (replaced.role === 'crashed' || this.crash.fate === 'crashed');
    if (replaced) Object.assign(replaced, { role: 'other' });
    this.current = { thread, role: isUnderStop ? 'crashed' : role };
    this.stacks.push(this.current);
  }

  /** A debugger prints the innermost frame at the stop, and again in the backtrace. People name a function above its stack. */
  private standInFor({ frame, index }: FrameLine): PastedStack | undefined {
    const [first, ...others] = this.stacks;
    const [top, ...rest] = framesOf(first?.thread);
    if (!first || !top || rest.length > 0 || first.role === 'other') return undefined;
    if (others.length > 0) return top.pc && top.pc === frame.pc ? first : undefined;
    return top.function === frame.function || (first.last?.shape.weak && index === 0) ? first : undefined;
  }

  addFrame(found: FrameLine, line: number): void {
    if (!this.current) return;
    const { index, frame } = found;
    this.current.last = found;
    this.current.thread.depth = index;
    if (this.current.thread.frames.length < MOST_FRAMES) this.current.thread.frames.push({ frame, line });
    this.crash.lastLine = line;
  }

  skim(line: number): boolean {
    const { current } = this;
    if (!current || current === this.stacks[0] || (current.role !== 'other' && current.role !== 'unknown'))
      return false;
    const isIdle =
      current.role === 'other' || this.stacks[0]?.role === 'crashed' || isWaiting(framesOf(current.thread));
    if (isIdle) this.crash.lastLine = line;
    return isIdle;
  }

  endStack(): void {
    this.current = undefined;
  }

  /** What the error's own name says of the block outweighs where the address lies. */
  addToChecker(more: CheckerError): void {
    const { checker } = this.crash;
    if (checker) this.crash.checker = { ...checker, ...more, block: checker.block ?? more.block };
  }

  end(): Crash {
    const { crash } = this;
    const chosen = this.crashedStack();
    crash.threads = this.stacks.map(({ thread }) => thread);
    crash.crashedThread = chosen?.thread.number;
    if (chosen?.role === 'crashed' && crash.fate !== 'paused') crash.fate = 'crashed';
    const family = familyOf(crash.threads.flatMap(framesOf));
    if (family === 'linux' && !crash.apple) crash.platform = { ...crash.platform, os: 'linux' };
    crash.apple ||= family === 'apple';
    return crash;
  }

  private crashedStack(): PastedStack | undefined {
    const { checker, uncaught, fate } = this.crash;
    const unknown = this.stacks.filter(({ role }) => role === 'unknown');
    const marked = this.stacks.find(({ role }) => role === 'crashed');
    if (checker) return marked ?? (unknown[0] === this.stacks[0] ? unknown[0] : undefined);
    // The stack of a throw says more than that of the abort that came of it.
    if (uncaught && unknown[0] === this.stacks[0]) return unknown[0];
    // What stands right under a stop, with no title, is its stack.
    const [first] = unknown;
    const underStop = fate === 'crashed' && first === this.stacks[0] && !first?.thread.title ? first : undefined;
    const running = unknown.filter(({ thread }) => !isWaiting(framesOf(thread)));
    return marked ?? underStop ?? running.find(isTelling) ?? running[0];
  }
}
