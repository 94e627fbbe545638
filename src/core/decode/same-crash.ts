// People paste one crash in pieces: a title, the exception, the stack, and the same again from a debugger.
import { type Crash, crashedThread, framesOf } from './crash';
import { describeException } from './exceptions';

/** How many lines may stand between two accounts of one event. */
export const NEAR = 30;

const stackOf = (crash: Crash) => framesOf(crashedThread(crash));
const clash = <T>(a: T | undefined, b: T | undefined): boolean => a !== undefined && b !== undefined && a !== b;
const isAbort = ({ exception }: Crash): boolean => exception.signal === 'SIGABRT';

function agree(a: Crash, b: Crash): boolean {
  // Crash services disagree on whether a bad access is SIGSEGV or SIGBUS, so the Mach exception decides.
  const typeOf = ({ exception, uncaught }: Crash) => (uncaught ? 'EXC_CRASH' : describeException(exception).type);
  return !clash(typeOf(a), typeOf(b)) && !clash(a.address, b.address) && !clash(a.process?.pid, b.process?.pid);
}

/** Console shows a report twice: translated, and then as JSON, which also names the selector. */
function withTwin(text: Crash, json: Crash): Crash | undefined {
  if (text.process?.pid !== json.process?.pid || text.exception.type !== json.exception.type) return undefined;
  const whole = stackOf(text).length > 0 ? text : { ...json, firstLine: text.firstLine };
  const jsonFrames = stackOf(json);
  for (const [index, frame] of stackOf(whole).entries()) {
    const { pc, image } = jsonFrames[index] ?? {};
    if (image && pc === frame.pc) frame.image ??= image;
  }
  return {
    ...whole,
    source: 'json-report',
    selector: text.selector ?? json.selector,
    lastLine: json.lastLine,
    cut: json.cut,
  };
}

function merged(main: Crash, other: Crash): Crash {
  const fates = [main.fate, other.fate];
  return {
    ...other,
    ...Object.fromEntries(Object.entries(main).filter(([, value]) => value !== undefined && value !== false)),
    fate: fates.includes('crashed') ? 'crashed' : (main.fate ?? other.fate),
    firstLine: Math.min(main.firstLine, other.firstLine),
    lastLine: Math.max(main.lastLine, other.lastLine),
    exception: {
      type: main.exception.type ?? other.exception.type,
      signal: main.exception.signal ?? other.exception.signal,
    },
    platform: { os: main.platform.os ?? other.platform.os, arch: main.platform.arch ?? other.platform.arch },
    messages: [...new Set([...other.messages, ...main.messages])].slice(0, 200),
  };
}

/** Whether a stop with no stack says just what the one before it did. */
export function repeats(earlier: Crash, later: Crash): boolean {
  const says = ({ exception, address, fate, uncaught }: Crash) =>
    [exception.type, exception.signal, address, fate, uncaught].join();
  const isBare = (crash: Crash) =>
    crash.source === 'log' &&
    crash.exception.type !== undefined &&
    crash.address !== undefined &&
    stackOf(crash).length === 0;
  return (
    isBare(earlier) && isBare(later) && later.firstLine - earlier.lastLine <= NEAR && says(earlier) === says(later)
  );
}

/** Gives nothing for two crashes. */
export function asOneCrash(earlier: Crash, later: Crash): Crash | undefined {
  if (earlier.source === 'text-report' && later.source === 'json-report') return withTwin(earlier, later);
  if (later.firstLine - earlier.lastLine > NEAR || !agree(earlier, later)) return undefined;
  if (later.checker || earlier.source === 'json-report' || (earlier.process && later.process)) return undefined;
  if ((earlier.fate === 'paused') !== (later.fate === 'paused')) return undefined;
  const [first, second] = [stackOf(earlier), stackOf(later)];
  if (first.length === 0) {
    // A whole report needs nothing from the log above it, and a piece of one nothing from the report below.
    const isWhole = (later.process || later.source === 'json-report') && earlier.fate === 'crashed';
    if (isWhole && earlier.address === undefined) return undefined;
    if (earlier.checker && earlier.checker.block !== 'none') return undefined;
    return second.length > 0 || later.source !== 'log' ? merged(later, earlier) : merged(earlier, later);
  }
  if (second.length === 0) {
    const isSame = later.fate !== 'crashed' || (earlier.checker ? isAbort(later) : !earlier.process && !later.process);
    return isSame ? merged(earlier, later) : undefined;
  }
  // The stack of a throw, or a sanitizer's, says more than that of the abort that came of it.
  if ((earlier.uncaught ?? earlier.checker) && isAbort(later)) return merged(earlier, later);
  if (first[0]?.function !== second[0]?.function || clash(first[0]?.pc, second[0]?.pc)) return undefined;
  // Valgrind reports a wild access, and then the signal that it raised.
  if (earlier.checker) return merged(earlier, later);
  // A debugger prints the innermost frame at the stop, and the stop again above a backtrace.
  if (earlier.source !== 'log' || later.source !== 'log' || first.length > 1 === second.length > 1) return undefined;
  return second.length > first.length ? merged(later, earlier) : merged(earlier, later);
}
