// lldb-dap tells of a signal or a Mach exception only in words, which differ by system and by version.
import { describeException } from '../../core/decode/exceptions';
import { hex } from '../../core/finding';
import type { Platform } from '../../core/platform';
import type { StopCause } from '../../watch/raw-crash';

function machCause(exceptionType: string, description: string): StopCause | undefined {
  // KERN_INVALID_ADDRESS (1) and a general protection fault become SIGSEGV, and other bad accesses SIGBUS.
  const isBusError = exceptionType === 'EXC_BAD_ACCESS' && /code=(2|10|257|EXC_ARM_DA_ALIGN)\b/.test(description);
  const signal = isBusError ? 'SIGBUS' : describeException({ type: exceptionType }).signal;
  const address = exceptionType === 'EXC_BAD_ACCESS' && /\baddress=(0x[0-9a-f]+)/i.exec(description)?.[1];
  return signal ? { signal, exceptionType, ...(address && { address: hex(BigInt(address)) }) } : undefined;
}

/** Gives nothing for a stop that is not a signal or an exception that stands for one. */
export function readStopText(description: string, platform: Platform): StopCause | undefined {
  const exceptionType = /^EXC_[A-Z_]+/.exec(description)?.[0];
  if (exceptionType) return machCause(exceptionType, description);

  const signal = /^signal (SIG[A-Z0-9+-]+)/.exec(description)?.[1];
  if (!signal) return undefined;
  const address = /fault address(?:: |=)(0x[0-9a-f]+)/i.exec(description)?.[1];
  // x86-64 gives no address for a non-canonical one, and LLDB prints that as 0.
  const isUnknown = platform.arch !== 'arm64' && /SI_KERNEL|invalid address/.test(description);
  const isOfData = signal === 'SIGSEGV' || signal === 'SIGBUS';
  return { signal, ...(address && isOfData && !isUnknown && { address: hex(BigInt(address)) }) };
}
