// The line in which a debugger, a sanitizer, the kernel or a crash service says that a program has stopped.
import { type Crash, emptyCrash } from '../../../core/decode/crash';
import { readingsIn } from '../../../core/decode/scribble-verdict';
import { readMachFault } from '../report/mach-fault';
import { withoutLogPrefix } from '../text/clean-line';
import { phrase } from './message-rule';

const MACH = '(EXC_(?:BAD_ACCESS|BAD_INSTRUCTION|ARITHMETIC|BREAKPOINT|CRASH|GUARD|RESOURCE))';
const SIGNAL = '(SIG(?:SEGV|BUS|ILL|FPE|ABRT|TRAP))\\b';

/** A name on its own is only someone talking about it, so each form asks for the words that go with it. */
const MACH_STOP = new RegExp(`${MACH}(?:[ :/,(]{1,4}(?:code ?=|KERN_|EXC_|SIG|0[xX]))|received signal:? ["']?${MACH}`);
const SIGNAL_STOP = new RegExp(
  `(?:(?:stop reason =|Thread \\d{1,6}:|received|terminated with|Fatal) signal:? ["']?(?:\\d{1,2} \\()?${SIGNAL})` +
    `|${SIGNAL}(?=[^\\n]{0,80}(?:fault addr|si_addr=))`,
);
const TITLE = new RegExp(
  `^(?:#{1,4} |(?:Error|Exception|Signal|Crash(?:ed)?|Type):? )?(?:${MACH}|${SIGNAL})(?:$|[:(]| (?:in |at |0[xX]|[A-Z(-]))`,
);
const LINUX_ADDRESS = phrase(/(?:fault address[:=] ?|fault addr |si_addr=)ADDRESS/);
const SEGFAULT = phrase(
  /(?:Sanitizer: (?<bus>BUS)?(?:SEGV)? on unknown address|Segmentation fault at address):? (?:ADDRESS|\(pc)/,
);
const KERNEL_SEGFAULT = /segfault at ([\da-f]{1,16}) ip /i;
const LOOSE_FAULT = phrase(
  /(?:(?<name>EXC_BAD_ACCESS|SIGSEGV|SIGBUS|Segmentation fault|segfault).{0,40}?\b(?:at|on|addr|address)|Crash address|== Address)[ =:]{1,3}ADDRESS/,
);

type StopForm = (line: string) => Partial<Crash> | undefined;

const machStop: StopForm = (line) => {
  const match = MACH_STOP.exec(line);
  const type = match?.[1] ?? match?.[2];
  const fault = readMachFault(line);
  if (!type && (fault.address === undefined || !line.includes('KERN_'))) return undefined;
  const signal = /\((SIG[A-Z]{3,4})\)/.exec(line)?.[1] ?? (fault.protectedMemory ? 'SIGBUS' : undefined);
  return { apple: true, exception: { type: type ?? 'EXC_BAD_ACCESS', signal }, ...fault };
};

const signalStop: StopForm = (line) => {
  const match = SIGNAL_STOP.exec(line);
  if (!match) return undefined;
  const digits = LINUX_ADDRESS.exec(line)?.groups?.address;
  return {
    exception: { signal: match[1] ?? match[2] },
    // x86-64 Linux reports a non-canonical address as 0, so 0 cannot be taken for a null pointer.
    address: BigInt(digits ?? 0) || undefined,
    nonCanonical: line.includes('SI_KERNEL'),
    platform: digits ? { os: 'linux' } : {},
    apple: /Thread \d+: signal/.test(line),
  };
};

const handlerStop: StopForm = (line) => {
  const groups = SEGFAULT.exec(line)?.groups;
  if (!groups) return undefined;
  const { address, bus } = groups;
  return { exception: { signal: bus ? 'SIGBUS' : 'SIGSEGV' }, address: address ? BigInt(address) : undefined };
};

const kernelStop: StopForm = (line) => {
  const digits = KERNEL_SEGFAULT.exec(line)?.[1];
  if (!digits) return undefined;
  return { exception: { signal: 'SIGSEGV' }, address: BigInt(`0x${digits}`) || undefined, platform: { os: 'linux' } };
};

/** Any other wording counts only with an address that can be nothing but scribble. */
const scribbledStop: StopForm = (line) => {
  const { name, address: digits } = LOOSE_FAULT.exec(line)?.groups ?? {};
  if (!digits) return undefined;
  const [address, apple] = [BigInt(digits), name === 'EXC_BAD_ACCESS'];
  const { readings, healthy } = readingsIn(address, { platform: {}, apple });
  if (readings.length === 0 || healthy) return undefined;
  return { address, apple, exception: apple ? { type: name } : { signal: name === 'SIGBUS' ? name : 'SIGSEGV' } };
};

/** A service's title. It counts only with a stack or an address. */
const namedStop: StopForm = (line) => {
  const [, type, signal] = TITLE.exec(withoutLogPrefix(line)) ?? [];
  if (!type && !signal) return undefined;
  const fault = /(?:SEGV|BUS)_/.test(line) ? readMachFault(line) : undefined;
  // Crashlytics puts an address after any signal, and only a fault's is the one that was used.
  const digits = /SIG(?:SEGV|BUS) (0x[\da-f]{8,16})$/i.exec(line)?.[1];
  return {
    fate: 'named',
    apple: type !== undefined,
    exception: { type, signal },
    ...fault,
    ...(digits && { address: BigInt(digits) }),
  };
};

const FORMS = [machStop, signalStop, handlerStop, kernelStop, namedStop];

export function readStopLine(line: string, number: number): Crash | undefined {
  const exact = FORMS.reduce<Partial<Crash> | undefined>((found, form) => found ?? form(line), undefined);
  const loose = exact?.address === undefined ? scribbledStop(line) : undefined;
  if (!exact && !loose) return undefined;
  const address = exact?.address ?? loose?.address;
  return { ...emptyCrash('log', number), fate: 'crashed', ...loose, ...exact, address };
}
