// Written by hand: npm's `macho` reads neither the platform nor the code signature's flags and entitlements.
// The numbers are those of <mach-o/loader.h>, <mach-o/fat.h> and xnu's cs_blobs.h.
import type { Architecture, Platform } from '../../core/platform';
import { type BinaryTraits, type ReadBytes, sanitizerIn } from './traits';

const MAGIC = { thin: 0xfeedfacf, fat: 0xcafebabe, codeDirectory: 0xfade0c02, entitlements: 0xfade7171 };
const COMMAND = { segment: 0x19, signature: 0x1d, minimumIos: 0x25, buildVersion: 0x32 };
const CPU = { x86_64: 0x01000007, arm64: 0x0100000c };
const SIGNED = { restricted: 0x800, hardenedRuntime: 0x10000 };
const PLATFORMS: Record<number, Platform> = {
  1: { os: 'macos' },
  3: { os: 'ios', family: 'tvos' },
  4: { os: 'ios', family: 'watchos' },
  6: { os: 'macos' },
  7: { os: 'simulator' },
  8: { os: 'simulator', family: 'tvos' },
  9: { os: 'simulator', family: 'watchos' },
  11: { os: 'ios', family: 'visionos' },
  12: { os: 'simulator', family: 'visionos' },
};
const SANDBOX_ENTITLEMENT = 'com.apple.security.app-sandbox';

/** With the hardened runtime, an inserted library needs both. */
export const INSERTION_ENTITLEMENTS = [
  'com.apple.security.cs.allow-dyld-environment-variables',
  'com.apple.security.cs.disable-library-validation',
];

/** Where the slice that this machine would run begins. */
function sliceOffset(read: ReadBytes, hostArch: string): number {
  const fat = read(0, 4096);
  if (fat.length < 8 || fat.readUInt32BE(0) !== MAGIC.fat) return 0;
  const slices = Array.from({ length: Math.min(fat.readUInt32BE(4), 32) }, (_, index) => 8 + index * 20);
  const native = slices.find((at) => fat.readUInt32BE(at) === (hostArch === 'arm64' ? CPU.arm64 : CPU.x86_64));
  return fat.readUInt32BE((native ?? 8) + 8);
}

function readSignature(signature: Buffer): Pick<BinaryTraits, 'hardened' | 'sandbox'> {
  const blobs = Array.from({ length: Math.min(signature.readUInt32BE(8), 32) }, (_, index) => {
    const at = signature.readUInt32BE(16 + index * 8);
    return signature.subarray(at, at + signature.readUInt32BE(at + 4));
  });
  const blob = (magic: number) => blobs.find((bytes) => bytes.readUInt32BE(0) === magic);
  const directory = blob(MAGIC.codeDirectory);
  if (!directory) return { hardened: false };
  const [flags, isPartOfSystem] = [directory.readUInt32BE(12), directory[38] !== 0];
  const entitlements = blob(MAGIC.entitlements)?.toString().replace(/\s/g, '') ?? '';
  const isEntitledTo = (name: string) => entitlements.includes(`<key>${name}</key><true/>`);
  const refusesInsertion = (flags & SIGNED.hardenedRuntime) !== 0 && !INSERTION_ENTITLEMENTS.every(isEntitledTo);
  const hardened = isPartOfSystem || (flags & SIGNED.restricted) !== 0 || refusesInsertion;
  // It becomes the name of a folder.
  const identifier = /^(\w[\w.-]*)\0/.exec(directory.toString('latin1', directory.readUInt32BE(20)))?.[1];
  return identifier && isEntitledTo(SANDBOX_ENTITLEMENT) ? { hardened, sandbox: identifier } : { hardened };
}

export function readMachO(read: ReadBytes, hostArch: string = process.arch): BinaryTraits | undefined {
  const start = sliceOffset(read, hostArch);
  const header = read(start, 32);
  if (header.length < 32 || header.readUInt32LE(0) !== MAGIC.thin) return undefined;
  const isArm = header.readUInt32LE(4) === CPU.arm64;
  const arch: Architecture = !isArm ? 'x86_64' : header[8] === 2 ? 'arm64e' : 'arm64';

  const commands = read(start + 32, header.readUInt32LE(20));
  let platform: Platform = { os: 'macos' };
  let signed: ReturnType<typeof readSignature> = { hardened: false };
  let restricted = false;
  for (let at = 0; at < commands.length; at += Math.max(commands.readUInt32LE(at + 4), 8)) {
    const field = (index: number) => commands.readUInt32LE(at + 4 * index);
    if (field(0) === COMMAND.buildVersion) platform = PLATFORMS[field(2)] ?? { os: 'ios' };
    if (field(0) === COMMAND.minimumIos) platform = { os: isArm ? 'ios' : 'simulator' };
    if (field(0) === COMMAND.segment) restricted ||= commands.toString('latin1', at + 8, at + 19) === '__RESTRICT\0';
    if (field(0) === COMMAND.signature) signed = readSignature(read(start + field(2), field(3)));
  }
  const hardened = restricted || signed.hardened;
  return { ...signed, platform: { ...platform, arch }, static: false, sanitizer: sanitizerIn(commands), hardened };
}
