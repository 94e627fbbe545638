import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readStopText } from '../../../src/adapter/dap/stop-text';

const linux = { os: 'linux', arch: 'x86_64' } as const;
const mac = { os: 'macos', arch: 'arm64' } as const;
const badAccess = { signal: 'SIGSEGV', exceptionType: 'EXC_BAD_ACCESS' };

test.each([
  ['signal SIGSEGV: address not mapped to object (fault address: 0x18)', linux, { signal: 'SIGSEGV', address: '0x18' }],
  ['signal SIGSEGV: address not mapped to object (fault address=0x0)', linux, { signal: 'SIGSEGV', address: '0x0' }],
  ['signal SIGSEGV: invalid address (fault address: 0x0)', linux, { signal: 'SIGSEGV' }],
  ['signal SIGSEGV: sent by kernel (SI_KERNEL)', linux, { signal: 'SIGSEGV' }],
  ['signal SIGBUS: illegal address (fault address: 0x7f00)', linux, { signal: 'SIGBUS', address: '0x7f00' }],
  ['signal SIGFPE: integer divide by zero (fault address: 0x401000)', linux, { signal: 'SIGFPE' }],
  ['signal SIGABRT', mac, { signal: 'SIGABRT' }],
  ['EXC_BAD_ACCESS (code=1, address=0x0000555555555560)', mac, { ...badAccess, address: '0x555555555560' }],
  ['EXC_BAD_ACCESS (code=2, address=0x16f603ff0)', mac, { ...badAccess, signal: 'SIGBUS', address: '0x16f603ff0' }],
  ['EXC_BAD_ACCESS (code=EXC_I386_GPFLT)', { os: 'simulator', arch: 'x86_64' }, badAccess],
  [
    'EXC_BAD_ACCESS (code=1, address=0x20)\nNote: Possible pointer authentication failure detected.',
    mac,
    { ...badAccess, address: '0x20' },
  ],
  ['EXC_BREAKPOINT (code=1, subcode=0x18c2a4f10)', mac, { signal: 'SIGTRAP', exceptionType: 'EXC_BREAKPOINT' }],
  [
    'EXC_BAD_INSTRUCTION (code=EXC_I386_INVOP, subcode=0x0)',
    mac,
    { signal: 'SIGILL', exceptionType: 'EXC_BAD_INSTRUCTION' },
  ],
  ['EXC_RESOURCE (RESOURCE_TYPE_MEMORY: high watermark memory limit exceeded)', mac, undefined],
  ['breakpoint 1.1', linux, undefined],
])('%s', (text, platform, cause) => {
  expect(readStopText(text, platform)).toEqual(cause);
});

test('any address is read whole, in the form of the report', () => {
  fc.assert(
    fc.property(fc.bigInt(0n, (1n << 64n) - 1n), (value) => {
      const text = `EXC_BAD_ACCESS (code=1, address=0x${value.toString(16).toUpperCase().padStart(16, '0')})`;
      expect(readStopText(text, mac).address).toBe(`0x${value.toString(16)}`);
    }),
  );
});
