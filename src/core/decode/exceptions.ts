export interface ExceptionNames {
  signal?: string;
  /** The Mach exception. */
  type?: string;
}

const SIGNALS: Record<string, { type: string; sentence: string }> = {
  SIGSEGV: {
    type: 'EXC_BAD_ACCESS',
    sentence: 'The program used an address that is not mapped, or not open to that kind of access.',
  },
  SIGBUS: {
    type: 'EXC_BAD_ACCESS',
    sentence: 'The program used an address that is protected, misaligned, or past the end of a mapped file.',
  },
  SIGILL: {
    type: 'EXC_BAD_INSTRUCTION',
    sentence: 'The processor met an invalid instruction, most often a trap put there for a failed check.',
  },
  SIGFPE: {
    type: 'EXC_ARITHMETIC',
    sentence: 'An arithmetic instruction failed, most often an integer division by zero.',
  },
  SIGTRAP: {
    type: 'EXC_BREAKPOINT',
    sentence: 'The program reached a trap instruction, which is how a runtime stops at a failed check.',
  },
  SIGABRT: {
    type: 'EXC_CRASH',
    sentence: 'The program called abort, most often for a failed assertion, an uncaught exception or a damaged heap.',
  },
  SIGKILL: {
    type: 'EXC_CRASH',
    sentence: 'The program was ended from outside, by the system or by another process.',
  },
  SIGQUIT: { type: 'EXC_CRASH', sentence: 'Another process told the program to quit.' },
  SIGTERM: { type: 'EXC_CRASH', sentence: 'Another process told the program to end.' },
  SIGSYS: { type: 'EXC_CRASH', sentence: 'The program made a system call that does not exist or is not allowed.' },
  SIGPIPE: { type: 'EXC_CRASH', sentence: 'The program wrote to a pipe or a socket whose other end was closed.' },
};

/** `signal` is the one that the exception most often becomes. */
const MACH_EXCEPTIONS: Record<string, { signal?: string; sentence?: string }> = {
  EXC_BAD_ACCESS: { signal: 'SIGSEGV' },
  EXC_BAD_INSTRUCTION: { signal: 'SIGILL' },
  EXC_ARITHMETIC: { signal: 'SIGFPE' },
  EXC_BREAKPOINT: { signal: 'SIGTRAP' },
  EXC_CRASH: { sentence: 'The program was ended by a signal, most often its own call to abort.' },
  EXC_GUARD: { sentence: 'The program misused a guarded resource, such as a file descriptor that a library owns.' },
  EXC_RESOURCE: { sentence: 'The program went over a limit on memory, processor time, wake-ups or disk writes.' },
};

export const EXCEPTION_NAMES = [...Object.keys(SIGNALS), ...Object.keys(MACH_EXCEPTIONS)];

const entry = <T>(table: Record<string, T>, name = ''): T | undefined =>
  Object.hasOwn(table, name) ? table[name] : undefined;

/** Darwin's numbers. Linux has the same for all but SIGBUS, which is 7 there. */
const SIGNAL_NUMBERS = 'HUP INT QUIT ILL TRAP ABRT BUS FPE KILL BUS SEGV SYS PIPE ALRM TERM'.split(' ');
const MACH_NUMBERS: Record<number, string> = {
  1: 'EXC_BAD_ACCESS',
  2: 'EXC_BAD_INSTRUCTION',
  3: 'EXC_ARITHMETIC',
  6: 'EXC_BREAKPOINT',
  10: 'EXC_CRASH',
  11: 'EXC_RESOURCE',
  12: 'EXC_GUARD',
};

export function exceptionByNumber(signal = 0, type = 0): ExceptionNames {
  const name = SIGNAL_NUMBERS[signal - 1];
  return { signal: name && `SIG${name}`, type: MACH_NUMBERS[type] };
}

/** Fills in whichever of the signal and the Mach exception is missing, and explains them in a sentence. */
export function describeException(given: ExceptionNames): ExceptionNames & { sentence: string } {
  const mach = entry(MACH_EXCEPTIONS, given.type);
  const signal = given.signal ?? mach?.signal;
  const type = given.type ?? entry(SIGNALS, signal)?.type;
  // The system can turn any exception into SIGKILL, and the exception then says more.
  const bySignal = type === 'EXC_CRASH' || entry(SIGNALS, signal)?.type === type || !mach;
  const sentence =
    (bySignal ? entry(SIGNALS, signal)?.sentence : undefined) ??
    mach?.sentence ??
    entry(SIGNALS, mach?.signal)?.sentence ??
    `The program was stopped by ${type ?? signal ?? 'an exception'}.`;
  return { ...(signal && { signal }), ...(type && { type }), sentence };
}
