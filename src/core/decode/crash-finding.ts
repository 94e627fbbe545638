import { type Finding, type Frame, hex, type Stack } from '../finding';
import { nameOf, placeOf } from '../frames';
import { checkerVerdict } from './checker-verdict';
import { type Crash, crashedThread, type CrashThread, framesOf, threadTitle } from './crash';
import { describeException } from './exceptions';
import { faultVerdict, messageRegisters, NULL_PAGE, receiverRegister, scribbledRegisters } from './fault-verdict';
import {
  abortVerdict,
  endsUncaught,
  isLeaf,
  IN_ALLOCATOR,
  innerLibraryFrames,
  isInAllocator,
  throwsException,
  forwardsMessage,
  handlerDepth,
  sendsMessage,
  showsDeath,
  touchesObject,
} from './runtime-frames';
import type { Verdict } from './scribble-verdict';
import { overflowVerdict } from './stack-overflow';

const MESSAGES_SHOWN = 6;
const CUT = 'The report was cut short, so this comes from the part that could be read.';
export const NO_EXCEPTION = 'The text names no exception or signal, so this comes from the stack alone.';

const FORWARDED: Verdict = {
  kind: 'zombie-message',
  certainty: 'likely',
  message: 'A message was sent to a deallocated object',
  notes: [
    'Message forwarding traps when its receiver is a zombie. The log of that run names the class and the selector.',
  ],
};

/** The crashed thread of such a report shows only the abort, so the throw is what tells one bug from another. */
function uncaughtMessage({ uncaught, thrown }: Crash): string {
  const own = thrown?.find((frame) => !frame.library && frame.function && frame.function !== 'main');
  const place = own?.file ? ` (${placeOf(own)})` : '';
  return `The program was stopped by an uncaught ${uncaught ?? 'exception'}${own ? ` from ${nameOf(own)}${place}` : ''}`;
}

function plainStop(crash: Crash, frames: Frame[]): Verdict {
  const { exception, messages, uncaught, thrown, fate } = crash;
  const unrecognized =
    messages.some((message) => message.includes('unrecognized selector')) ||
    (thrown ?? frames).some((frame) => frame.function?.includes('doesNotRecognizeSelector'));
  const notes = unrecognized
    ? ['If that class should never get this selector, a new object may have taken the place of a deallocated one.']
    : [];
  const verdict = (message: string): Verdict => ({ kind: 'crash', certainty: 'certain', message, notes });
  if (innerLibraryFrames(frames).some(isInAllocator) && exception.signal !== 'SIGKILL' && fate !== 'paused')
    notes.push(IN_ALLOCATOR);
  if (uncaught || thrown) return verdict(uncaughtMessage(crash));
  // Swift names the inlined frame of a failed check after its reason.
  const failure = /^Swift runtime failure: (.+)/.exec(frames[0]?.function ?? '')?.[1];
  if (failure) return verdict(`Swift stopped the program: ${failure}`);
  const name = exception.type ?? exception.signal;
  if (name) return verdict(`The program was stopped by ${name}`);
  if (innerLibraryFrames(frames).some(endsUncaught)) return verdict(uncaughtMessage(crash));
  if (fate === 'crashed' || !frames[0] || (fate !== 'paused' && showsDeath(frames)))
    return verdict('The program crashed');
  const what = frames.slice(0, 2).some(throwsException)
    ? 'An exception was thrown'
    : `The program stopped in ${crashedThread(crash)?.headless ? 'a call from ' : ''}${frames[0].function ?? frames[0].module ?? nameOf(frames[0])}`;
  return { ...verdict(what), certainty: 'likely' };
}

function trapVerdict(crash: Crash, frames: Frame[], top?: Frame): Verdict {
  const { type, signal } = describeException(crash.exception);
  const isUnknown = !type && !signal && !crash.uncaught && crash.fate !== 'paused';
  const trapped = signal === 'SIGTRAP' || signal === 'SIGILL';
  if (top && forwardsMessage(top) && (trapped || isUnknown)) return FORWARDED;
  // A thread that was killed from outside may be anywhere, even in one of the checks.
  const checked = trapped || signal === 'SIGABRT' || showsDeath(frames) ? abortVerdict(frames) : undefined;
  const overflow = isUnknown && !showsDeath(frames) ? overflowVerdict(crash, frames) : undefined;
  return checked ?? overflow ?? plainStop(crash, frames);
}

function isFault(crash: Crash, top?: Frame): boolean {
  const { exception, address, uncaught, stackOverflow, fate } = crash;
  const { type, signal } = exception;
  if (fate === 'paused') return false;
  // Mono's handler, among others, answers a fault with an abort.
  if (signal === 'SIGABRT' && top?.function && touchesObject(top))
    return handlerDepth(framesOf(crashedThread(crash))) > 0;
  if (type || signal) return type === 'EXC_BAD_ACCESS' || signal === 'SIGSEGV' || signal === 'SIGBUS';
  // With the exception left out, a thread that died in objc_msgSend can only have faulted.
  return (
    !uncaught &&
    (address !== undefined ||
      stackOverflow === true ||
      (top !== undefined && touchesObject(top) && (top.function !== undefined || fate === 'crashed')))
  );
}

function registersThatMatter(crash: Crash, top?: Frame): Record<string, string> | undefined {
  const names = new Set(scribbledRegisters(crash).map(([name]) => name));
  if (top && touchesObject(top)) {
    names.add(receiverRegister(crash, top));
    if (sendsMessage(top)) names.add(messageRegisters(crash, top)[1]);
  }
  for (const name of ['pc', 'rip', 'eip', 'lr']) names.add(name);
  const shown = [...crash.registers].filter(
    ([name, value]) => names.has(name) || (value >= NULL_PAGE && value === crash.address),
  );
  return shown.length > 0 ? Object.fromEntries(shown.map(([name, value]) => [name, hex(value)])) : undefined;
}

function remarks(crash: Crash): string[] {
  const { type, signal, sentence } = describeException(crash.exception);
  // A termination by a signal only repeats the exception.
  const termination = crash.termination?.includes('SIGNAL') ? undefined : crash.termination;
  return [
    ...(type || signal ? [`${(crash.apple && type) || signal}: ${sentence}`] : []),
    ...(termination ? [`Termination reason: ${termination}`] : []),
    ...crash.messages.slice(0, MESSAGES_SHOWN).map((message) => `The report says: ${message}`),
    ...(crash.cut ? [CUT] : []),
    ...(crash.damage ? [crash.damage] : []),
  ];
}

function stackOf(thread: CrashThread | undefined, { source }: Crash): Stack | undefined {
  if (!thread?.frames.length) return undefined;
  const all = framesOf(thread);
  const handlers = handlerDepth(all);
  // A crash reporter that is linked into the program is still not the user's code.
  const frames = all.map((placed, index) => {
    const frame = { ...placed, ...(index < handlers && { library: true }) };
    delete frame.image;
    delete frame.intoFunction;
    return frame;
  });
  const title = source === 'log' ? thread.title : threadTitle(thread);
  return { ...(title && { thread: title }), frames };
}

/** The frame that faulted, if the text has it. */
function topFrame(crash: Crash, frames: Frame[]): Frame | undefined {
  // A report names a selector only for a crash in objc_msgSend.
  const [first = crash.selector ? { function: 'objc_msgSend' } : undefined] = frames;
  return first && (!crashedThread(crash)?.headless || isLeaf(first)) ? first : undefined;
}

/** `said` holds what the crash's own messages mean. A runtime's word outweighs anything that is worked out here. */
export function crashFinding(crash: Crash, said: Verdict[]): Finding {
  const thread = crashedThread(crash);
  const all = framesOf(thread);
  const frames = all.slice(handlerDepth(all));
  const top = topFrame(crash, frames);
  const fault = isFault(crash, top);
  const inferred =
    checkerVerdict(crash) ?? (fault ? faultVerdict(crash, frames, top) : trapVerdict(crash, frames, top));
  const isGuess = !fault && inferred.certainty === 'likely';
  const told =
    said.find(({ kind }) => kind !== 'crash') ?? (inferred.kind === 'crash' || isGuess ? said[0] : undefined);
  const verdict = told ?? inferred;
  const described = describeException(crash.exception);
  // Only Apple's systems have Mach exceptions.
  const [type, signal] = [crash.apple ? described.type : undefined, described.signal];
  const byStackAlone = !told && !type && !signal && !crash.checker && !crash.uncaught && crash.address === undefined;
  const ofBlock = (role: CrashThread['role']): Stack | undefined => {
    const stack = crash.threads.find((each) => each.role === role);
    return stackOf(stack, crash);
  };
  return {
    ...verdict,
    // Only the stack can show that a crash is an ordinary one.
    certainty: verdict.kind === 'crash' && crash.cut && !top ? 'likely' : verdict.certainty,
    count: 1,
    address: verdict.address ?? (fault && crash.address !== undefined ? hex(crash.address) : undefined),
    size: crash.checker?.size,
    selector: verdict.selector ?? (top && !touchesObject(top) ? undefined : crash.selector),
    exception: type || signal ? { ...(type && { type }), signal } : undefined,
    access: stackOf(thread, crash),
    freed: ofBlock('freed'),
    allocated: ofBlock('allocated'),
    registers: registersThatMatter(crash, top),
    process: crash.process,
    notes: [...(verdict.notes ?? []), ...(byStackAlone && top ? [NO_EXCEPTION] : []), ...remarks(crash)],
    origin: { line: crash.exceptionLine ?? thread?.line ?? crash.firstLine },
  };
}
