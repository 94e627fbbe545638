import type { Crash } from '../../../core/decode/crash';

const REASON = '(?:KERN|EXC_ARM|SEGV|BUS|UNKNOWN)_\\w{1,30}(?: \\(0x\\w{4}\\))?(?: at(?: address)?:?|:| @)? ';
const ADDRESS = new RegExp(`(?:${REASON}|[( ,]address ?= ?)(0x[\\da-f]{1,16})\\b`, 'i');
const CODES = /^(0x[\da-f]{1,16})(?:,| at) (0x[\da-f]{1,16})\b/i;
const GENERAL_PROTECTION = 13n;

type MachFault = Pick<
  Crash,
  'address' | 'nonCanonical' | 'failedAuthentication' | 'protectedMemory' | 'unreadableFile'
>;

/** From 'KERN_INVALID_ADDRESS at 0x10', '(code=1, address=0x10)' or the two raw codes. */
export function readMachFault(text: string): MachFault {
  const codes = CODES.exec(text);
  if (/EXC_I386_GPFLT|code=13,|UNKNOWN_0xD at/.test(text) || BigInt(codes?.[1] ?? 0) === GENERAL_PROTECTION) {
    return { nonCanonical: true };
  }
  // A signal that was sent, not caused by a fault, has two codes of zero.
  const digits = ADDRESS.exec(text)?.[1] ?? (codes && /[1-9]/.test(codes[0]) ? codes[2] : undefined);
  // Reports pad an address to 8 or 16 digits, so a padded one of another length was cut.
  const cut =
    digits !== undefined && /^0x00/i.test(digits) && text.endsWith(digits) && ![10, 18].includes(digits.length);
  const protectedMemory = /KERN_PROTECTION_FAILURE|EXC_BAD_ACCESS ?\(code=2\b/.test(text);
  const kind = {
    protectedMemory,
    unreadableFile: /KERN_MEMORY_(?:ERROR|FAILURE)|EXC_BAD_ACCESS ?\(code=10,/.test(text),
  };
  if (digits === undefined || cut) return kind;
  return { address: BigInt(digits), ...kind, failedAuthentication: text.includes('pointer authentication') };
}
