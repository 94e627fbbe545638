import type { Platform } from '../../core/platform';

/** What a program's own file says about how it can be watched. */
export interface BinaryTraits {
  platform: Platform;
  /** It has no dynamic loader, so nothing can be preloaded. */
  static: boolean;
  /** The sanitizer that owns its allocator, such as 'AddressSanitizer'. */
  sanitizer?: string;
  /** Apple's loader will refuse to insert a library: the hardened runtime, or a restricted program. */
  hardened: boolean;
  /** It runs in the App Sandbox, under this identifier. */
  sandbox?: string;
  /** It links GNU's Objective-C runtime, or GNUstep. */
  gnuObjectiveC?: boolean;
  /** The address in the file of its first instruction. ELF only. */
  entry?: bigint;
}

/** Gives fewer bytes than asked for at the end of the file. */
export type ReadBytes = (offset: number, length: number) => Buffer;

const SANITIZERS = { asan: 'Address', hwasan: 'HWAddress', tsan: 'Thread', msan: 'Memory', lsan: 'Leak' };

/** Looks among a program's dynamic symbols and libraries. */
export function sanitizerIn(names: Buffer): string | undefined {
  const marks = (short: string) => [`__${short}_init\0`, `lib${short}.so`, `libclang_rt.${short}`];
  const found = Object.entries(SANITIZERS).find(([short]) => marks(short).some((mark) => names.includes(mark)));
  return found && `${found[1]}Sanitizer`;
}
