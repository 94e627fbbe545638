// Tells a log with nothing wrong in it from a text that could not be read.
import type { Crash } from '../../core/decode/crash';

const LOG_LINE = /\d\d:\d\d:\d\d|^==\d+==|^\W{0,2}(?:TRACE|DEBUG|INFO|WARN(?:ING)?|NOTICE)\b|^Test (?:Case|Suite) /i;
const SIGN_OF_CRASH =
  /EXC_[A-Z]{3}|SIG(?:SEGV|ABRT|BUS|ILL|TRAP)|Segmentation fault|core dumped|Sanitizer: |\bcrashed\b|Traceback|panicked at|^\s+at \S+\(|stack ?trace/im;
const FIX = 'Give the whole report, with its exception and the frames of the crashed thread.';

/** `sample` is the start of an input that gave no finding. Gives the cause and the fix, or nothing for a healthy log. */
export function whyNotUnderstood(sample: string, fragment?: Crash): string | undefined {
  const lines = sample.split(/[\r\n]+/).filter((line) => /\w/.test(line));
  const isLog = lines.filter((line) => LOG_LINE.test(line)).length >= lines.length / 2;
  const named = fragment?.exception.type ?? fragment?.exception.signal;
  if (named) return `Line ${fragment?.firstLine} names ${named}, but no stack or address could be read with it. ${FIX}`;
  const sign = SIGN_OF_CRASH.exec(sample);
  if (isLog && !sign) return undefined;
  if (fragment)
    return `The frames at line ${fragment.firstLine} are not those of a thread that crashed, or are too few. ${FIX}`;
  if (!sign) return 'It has no crash report, stack or message in a form that is known. Give a log or a crash report.';
  const line = sample.slice(0, sign.index + sign[0].length).split('\n').length;
  return `Line ${line} speaks of a crash, but not in a form that is known. ${FIX}`;
}
