// Written by hand: npm's `macho` reads neither the platform nor the code signature's flags and entitlements.
// The numbers are those of <mach-o/loader.h>, <mach-o/fat.h> and xnu's cs_blobs.h.
import type { Architecture, OperatingSystem } from '../../core/platform';
import { type BinaryTraits, type ReadBytes, sanitizerIn } from './traits';

const MAGIC = { thin: 0xfeedfacf, fat: 0xcafebabe, codeDirectory: 0xfade0c02, entitlements: 0xfade7171 };
const COMMAND = { segment: 0x19, signature: 0x1d, minimumIos: 0x25, buildVersion: 0x32 };
const CPU = { x86_64: 0x01000007, arm64: 0x0100000c };
const SIGNED = { restricted: 0x800, hardenedRuntime: 0x10000 };
const SYSTEMS: Record<number, OperatingSystem> = {
  1: 'macos',
  6: 'macos',
  7: 'simulator',
  8: 'simulator',
  9: 'simulator',
  12: 'simulator',
};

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

function signatureRefusesInsertion(signature: Buffer): boolean {
  const blobs = Array.from({ length: Math.min(signature.readUInt32BE(8), 32) }, (_, index) => {
    const at = signature.readUInt32BE(16 + index * 8);
    return signature.subarray(at, at + signature.readUInt32BE(at + 4));
  });
  const blob = (magic: number) => blobs.find((bytes) => bytes.readUInt32BE(0) === magic);
  const directory = blob(MAGIC.codeDirectory);
  if (!directory) return false;
  const [flags, isPartOfSystem] = [directory.readUInt32BE(12), directory[38] !== 0];
  if (isPartOfSystem || flags & SIGNED.restricted) return true;
  const entitlements = blob(MAGIC.entitlements)?.toString().replace(/\s/g, '') ?? '';
  const allowed = INSERTION_ENTITLEMENTS.every((name) => entitlements.includes(`<key>${name}</key><true/>`));
  return (flags & SIGNED.hardenedRuntime) !== 0 && !allowed;
}

export function readMachO(read: ReadBytes, hostArch: string = process.arch): BinaryTraits | undefined {
  const start = sliceOffset(read, hostArch);
  const header = read(start, 32);
  if (header.length < 32 || header.readUInt32LE(0) !== MAGIC.thin) return undefined;
  const isArm = header.readUInt32LE(4) === CPU.arm64;
  const arch: Architecture = !isArm ? 'x86_64' : header[8] === 2 ? 'arm64e' : 'arm64';

  const commands = read(start + 32, header.readUInt32LE(20));
  let os: OperatingSystem = 'macos';
  let hardened = false;
  for (let at = 0; at < commands.length; at += Math.max(commands.readUInt32LE(at + 4), 8)) {
    const field = (index: number) => commands.readUInt32LE(at + 4 * index);
    if (field(0) === COMMAND.buildVersion) os = SYSTEMS[field(2)] ?? 'ios';
    if (field(0) === COMMAND.minimumIos) os = isArm ? 'ios' : 'simulator';
    if (field(0) === COMMAND.segment) hardened ||= commands.toString('latin1', at + 8, at + 19) === '__RESTRICT\0';
    if (field(0) === COMMAND.signature) hardened ||= signatureRefusesInsertion(read(start + field(2), field(3)));
  }
  return { platform: { os, arch }, static: false, sanitizer: sanitizerIn(commands), hardened };
}
