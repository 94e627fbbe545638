// The lines that the sanitizers and Valgrind put around their stacks.
import type { CheckerError } from '../../../core/decode/crash';
import { exceptionByNumber } from '../../../core/decode/exceptions';
import { addressIn, type Cue, cue, type CueRule, type Groups } from './cue';

const count = (digits = ''): number => Number(digits.replaceAll(',', ''));
const accessIn = ({ access = '' }: Groups): 'read' | 'write' => (/write/i.test(access) ? 'write' : 'read');

function caught(checker: CheckerError, groups: Groups = {}): Cue {
  return { stop: { fate: 'crashed', checker, address: addressIn(groups) } };
}

function sanitizerError(groups: Groups): Cue {
  const { tool, name = '' } = groups;
  if (name === 'heap-use-after-free') return caught({ tool, block: 'freed' }, groups);
  if (name === 'attempting double-free') return caught({ tool, access: 'free', block: 'freed' }, groups);
  if (name === 'attempting free') return caught({ tool, access: 'free' }, groups);
  if (name === 'use-of-uninitialized-value') return caught({ tool, access: 'uninitialized' });
  if (name !== 'stack-overflow') return caught({ tool, name }, groups);
  return {
    stop: { fate: 'crashed', exception: { signal: 'SIGSEGV' }, stackOverflow: true, address: addressIn(groups) },
  };
}

const SANITIZERS = [
  cue(/^SUMMARY: \w{1,20}Sanitizer: /, { heading: { role: 'other' } }),
  cue(
    /Sanitizer: (?:detected memory leaks|data race|lock-order|thread leak)|^(?:In)?direct leak of |: runtime error: /,
    {
      heading: { role: 'other' },
    },
  ),
  cue(
    /(?<tool>[a-z]{1,20}Sanitizer):? (?<name>attempting (?:double-)?free|[a-z]{1,20}(?:-[a-z]{1,20}){1,5})(?: on (?:address )?(?:which was not malloc\(\)-ed: )?ADDRESS|(?![\w-]))/,
    sanitizerError,
  ),
  cue(
    /^(?<access>READ|WRITE) of size \d{1,20} at ADDRESS (?:by )?(?<title>(?:main )?thread(?: T\d{1,6})?)/,
    (groups) => ({
      opens: { tool: 'AddressSanitizer' },
      checked: { access: accessIn(groups) },
      detail: { address: addressIn(groups) },
      heading: { role: 'crashed', title: groups.title },
    }),
  ),
  cue(
    /is located (?<offset>\d{1,20}) bytes (?<where>inside|[a-z ]{1,20}?)(?: of)? (?<size>\d{1,20})-byte region/,
    ({ offset, where, size }) => ({
      checked:
        where === 'inside' ? { offset: count(offset), size: count(size) } : { block: 'beside', size: count(size) },
    }),
  ),
  cue(/^freed by (?<title>thread T\d{1,6}).{0,100} here:/, ({ title }) => ({
    checked: { block: 'freed' },
    heading: { role: 'freed', title },
  })),
  cue(/^(?:previously )?allocated by (?<title>thread T\d{1,6}).{0,100} here:/, ({ title }) => ({
    heading: { role: 'allocated', title },
  })),
  // ThreadSanitizer counts a free as a write.
  cue(/^Previous write of size \d{1,20} at \S+ by (?<title>(?:main )?thread(?: T\d{1,6})?)/, ({ title }) => ({
    heading: { role: 'freed', title },
  })),
  cue(/^Thread T\d{1,6} .{0,100}created by |is located in stack of thread |^Uninitialized value was stored/, {
    heading: { role: 'other' },
  }),
];

const tool = 'Valgrind';

const VALGRIND = [
  cue(/^Invalid (?<access>read|write) of size \d/, (groups) =>
    caught({ tool, access: accessIn(groups), name: `an invalid ${accessIn(groups)}` }),
  ),
  cue(/^Invalid free\(\) \/ delete/, caught({ tool, access: 'free' })),
  cue(/^Syscall param (?<call>\w{1,40})\S{0,80} points to unaddressable byte/, ({ call = '' }) =>
    caught({
      tool,
      access: /read|recv/.test(call) ? 'write' : 'read',
      name: `a bad pointer that was given to ${call}`,
    }),
  ),
  cue(
    /^Conditional jump or move depends on uninit|^Use of uninitialised value of size|^Syscall param \S{1,120} \S+ (?:to )?uninit/,
    caught({ tool, access: 'uninitialized' }),
  ),
  cue(
    /^Address ADDRESS is (?<offset>[\d,]{1,26}) bytes (?<where>inside|after|before) a block of size (?<size>[\d,]{1,26}) (?<state>free|alloc)'d/,
    (groups) => {
      const [isFreed, size] = [groups.state === 'free', count(groups.size)];
      const inside: CheckerError = { block: isFreed ? 'freed' : 'live', offset: count(groups.offset), size };
      return {
        checked: groups.where === 'inside' ? inside : { block: 'beside', size },
        detail: { address: addressIn(groups) },
        heading: { role: isFreed ? 'freed' : 'allocated' },
      };
    },
  ),
  cue(/^Address ADDRESS is (?<wild>not stack'd)?/, (groups) => ({
    checked: groups.wild ? { block: 'none' } : {},
    detail: { address: addressIn(groups) },
    heading: { role: 'other' },
  })),
  cue(/^Block was alloc'd at|^Uninitiali[sz]ed value was created by a heap allocation/, {
    heading: { role: 'allocated' },
  }),
  cue(
    /^Uninitiali[sz]ed value was created|^Mismatched free|blocks are .{1,20} in loss record|^Source and destination overlap/,
    {
      heading: { role: 'other' },
    },
  ),
  cue(/^Process terminating with default action of signal (?<number>\d{1,2})/, ({ number }) => {
    const { signal } = exceptionByNumber(Number(number));
    return {
      stop: { fate: signal === 'SIGINT' || signal === 'SIGTERM' ? 'paused' : 'crashed', exception: { signal } },
    };
  }),
  cue(/^(?:Access not within mapped|Bad permissions for mapped) region at address ADDRESS/, (groups) => ({
    detail: { address: addressIn(groups) },
  })),
  cue(/^General Protection Fault/, { detail: { nonCanonical: true } }),
  cue(/^Stack overflow in thread #\d{1,6}: can't grow stack/, { detail: { stackOverflow: true } }),
];

export const CHECKERS: CueRule[] = [...SANITIZERS, ...VALGRIND];
