// The lines that each service and tool puts around its stacks. Their frames are in frame-shapes.ts.
import { exceptionByNumber } from '../../../core/decode/exceptions';
import { CHECKERS } from './checkers';
import { addressIn, type Cue, cue, type CueRule, type Groups } from './cue';

const BAD_ACCESS = { fate: 'crashed', apple: true, exception: { type: 'EXC_BAD_ACCESS' } } as const;
const OTHER_STACK: Cue = { heading: { role: 'other' } };

const signalByNumber = ({ number }: Groups): Cue => ({
  stop: { fate: 'crashed', exception: { signal: exceptionByNumber(Number(number)).signal } },
});

const CRASHLYTICS = [
  // An uncaught exception is recorded on a queue of Crashlytics' own, which is then the one that is called crashed.
  cue(/^(?:#?\d{1,3}\. |Thread : )?Crashed: com\.[\w.]{1,40}\.ios\.exception/, OTHER_STACK),
  cue(/^(?:#?\d{1,3}\. |Thread : )?Crashed: ?(?<title>.{1,200}?)(?: EXC_.*)?$/, ({ title }) => ({
    heading: { role: 'crashed', title },
  })),
  cue(/^(?:Thread : )?Fatal Exception: (?<name>[\w:]{1,200})/, ({ name }) => ({
    stop: { fate: 'crashed', uncaught: name },
  })),
  cue(/^Non-fatal(?: Exception)?: /, OTHER_STACK),
  cue(/^(?:#?\d{1,3}\. )?(?<title>com\.[\w.-]{1,200})$/, ({ title }) => ({ heading: { role: 'unknown', title } })),
];

/** Both took their words from KSCrash. */
const SENTRY_AND_BUGSNAG = [
  cue(/Attempted to dereference garbage pointer (?:at )?ADDRESS/, (groups) => ({
    stop: { ...BAD_ACCESS, address: addressIn(groups) },
  })),
  cue(/Attempted to dereference null pointer/, { stop: { ...BAD_ACCESS, address: 0n } }),
  cue(/(?:^|^EXC_BAD_ACCESS:? |> )Stack overflow in (?:[-+]\[|\(null\)|\S+$)/, {
    stop: { ...BAD_ACCESS, stackOverflow: true },
  }),
  // Bugly gives the reason on the next line.
  cue(/^(?<name>NS[a-z]{1,60}Exception)(?:$|: (?<reason>.{1,1000}))/, ({ name, reason }) => ({
    stop: { fate: 'named', apple: true, uncaught: name, messages: reason ? [reason] : [] },
  })),
  cue(/^(?:Fatal )?App Hang(?:ing)?\b/, { stop: { fate: 'paused' } }),
];

const BUGLY = [
  cue(/^#(?<number>\d{1,6}) Thread(?: (?<signal>SIG[a-z]{3,4}))?$/, ({ number, signal }) => ({
    heading: { role: 'unknown', title: `Thread ${number}` },
    ...(signal && { stop: { fate: 'named', exception: { signal } } }),
  })),
];

const XCODE = [
  cue(/^(?<title>Thread \d{1,6}).{0,100}?Queue ?: (?<queue>\S{1,200})/, ({ title, queue }) => ({
    heading: { role: 'unknown', title: `${title} (${queue})` },
  })),
  cue(/^Enqueued from /, OTHER_STACK),
  cue(
    /Terminating app due to uncaught exception '(?<name>[^']{1,200})'(?:, reason: '(?<reason>.{1,1000}?)'?$)?/,
    ({ name, reason }) => ({
      stop: { fate: 'crashed', apple: true, uncaught: name, messages: reason ? [reason] : [] },
    }),
  ),
];

const DEBUGGERS = [
  cue(
    /stop reason = (?:breakpoint|step |instruction step|watchpoint|signal SIG(?:STOP|INT))|^Breakpoint \d{1,6}, |received signal SIG(?:INT|STOP)/,
    {
      stop: { fate: 'paused' },
    },
  ),
  cue(/^(?<title>thread #\d{1,6})(?!.*stop reason)/, OTHER_STACK),
  cue(/^(?<title>Thread \d{1,6}) \((?:Thread|LWP|process) /, ({ title }) => ({ heading: { role: 'unknown', title } })),
];

const CORE_DUMPS = [
  cue(/^Crash address: ADDRESS/, (groups) => ({ detail: { address: addressIn(groups) } })),
  cue(/^Signal: (?<number>\d{1,2}) \([a-z]{3,4}\)$/, signalByNumber),
  cue(/^(?<title>Thread \d{1,6}) \(crashed\)$/, ({ title }) => ({ heading: { role: 'crashed', title } })),
];

const MONO = [
  cue(/Got a (?:SIG)?(?<name>SEGV|ABRT|BUS|ILL|FPE|TRAP) while executing native code/, ({ name = '' }) => ({
    stop: { fate: 'crashed', exception: { signal: `SIG${name.toUpperCase()}` } },
  })),
];

const SWIFT_SIGNALS: Record<string, string> = {
  'bad pointer dereference': 'SIGSEGV',
  'bus error': 'SIGBUS',
  aborted: 'SIGABRT',
  'illegal instruction': 'SIGILL',
  'system trap': 'SIGTRAP',
  'floating point exception': 'SIGFPE',
};

const SWIFT = [
  cue(/^(?:\*{3} Signal|Received signal) (?<number>\d{1,2})[:.] Backtrac/, signalByNumber),
  cue(/Program crashed: (?<what>[a-z ]{1,40}) at ADDRESS/, (groups) => {
    const signal = SWIFT_SIGNALS[groups.what?.toLowerCase() ?? ''];
    // x86-64 Linux reports a non-canonical address as 0. For an abort the field holds the process's id.
    const address = signal === 'SIGSEGV' || signal === 'SIGBUS' ? addressIn(groups) || undefined : undefined;
    return { stop: { fate: 'crashed', exception: { signal }, address } };
  }),
  cue(/^(?<title>Thread \d{1,6}(?: "[^"]{0,200}")?) crashed:$/, ({ title }) => ({
    heading: { role: 'crashed', title },
  })),
  cue(/^Thread \d{1,6}(?: "[^"]{0,200}")?:$/, OTHER_STACK),
];

const RULES: CueRule[] = [
  CHECKERS,
  CRASHLYTICS,
  SENTRY_AND_BUGSNAG,
  BUGLY,
  XCODE,
  DEBUGGERS,
  CORE_DUMPS,
  MONO,
  SWIFT,
].flat();
const LONGEST_LINE = 4096;

export function readCue(line: string): Cue | undefined {
  const text = line.slice(0, LONGEST_LINE);
  for (const { pattern, read } of RULES) {
    const match = pattern.exec(text);
    if (match) return read(match.groups ?? {});
  }
  return undefined;
}
