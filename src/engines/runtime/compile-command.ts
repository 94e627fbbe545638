import { readdirSync } from 'node:fs';
import { join, sep } from 'node:path';
import { resolveOptions } from '../../core/options';
import type { Architecture, Platform } from '../../core/platform';
import { packageFile } from '../../host/package-files';
import { optionText } from './option-text';

export const RUNTIME_SOURCES = packageFile('src/runtime');

/** The C header for apps that link the runtime. */
export const RUNTIME_HEADER = join(RUNTIME_SOURCES, 'lldb_zombie.h');

// From these versions on, the loader binds every symbol at launch, and so never inside malloc.
const MACOS = { system: 'macos12', sdk: 'macosx' };
const DEVICE_FAMILIES = {
  ios: { system: 'ios15', sdk: 'iphoneos', simulatorSdk: 'iphonesimulator' },
  tvos: { system: 'tvos15', sdk: 'appletvos', simulatorSdk: 'appletvsimulator' },
  watchos: { system: 'watchos8', sdk: 'watchos', simulatorSdk: 'watchsimulator' },
  visionos: { system: 'xros1', sdk: 'xros', simulatorSdk: 'xrsimulator' },
};

/** The loader takes a library only if it was built for the program's very platform. */
function appleTarget({ os = 'linux', family }: Platform): { system: string; sdk: string } | undefined {
  if (os === 'linux') return undefined;
  if (os === 'macos') return MACOS;
  const { system, sdk, simulatorSdk } = DEVICE_FAMILIES[family ?? 'ios'];
  return os === 'simulator' ? { system: `${system}-simulator`, sdk: simulatorSdk } : { system, sdk };
}

export function appleSdk(platform: Platform): string | undefined {
  return appleTarget(platform)?.sdk;
}

export function architectureOf({ arch }: Platform): Architecture {
  return arch ?? (process.arch === 'x64' ? 'x86_64' : 'arm64');
}

export function libraryName(platform: Platform): string {
  return appleSdk(platform) ? 'liblldb-zombie.dylib' : 'liblldb-zombie.so';
}

/** Node's own recursive listing takes ten times as long, and every run needs this one. */
function filesBelow(folder: string, leftOut: string): string[] {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = folder + sep + entry.name;
    if (!entry.isDirectory()) return path;
    return entry.name === leftOut ? [] : filesBelow(path, leftOut);
  });
}

/** Every C file, but for those in a folder that is named for another operating system. */
export function sourceFiles(platform: Platform, endings = ['.c']): string[] {
  return filesBelow(RUNTIME_SOURCES, appleSdk(platform) ? 'linux' : 'darwin')
    .filter((path) => endings.some((ending) => path.endsWith(ending)))
    .sort();
}

/** No debug information, so that stepping never enters the runtime. Merging neighbouring words into vectors only stalls it. */
export function compileFlags(): string[] {
  return [
    ...['-std=gnu11', '-O2', '-fPIC', '-fvisibility=hidden', '-fno-strict-aliasing', '-fno-omit-frame-pointer'],
    ...[
      '-fasynchronous-unwind-tables',
      '-fno-builtin-malloc',
      '-fno-builtin-calloc',
      '-fno-builtin-free',
      '-fno-tree-slp-vectorize',
    ],
    ...['-D_GNU_SOURCE', '-U_FORTIFY_SOURCE', `-DDEFAULT_OPTIONS="${optionText(resolveOptions({}))}"`],
  ];
}

/** What the compiler must be told of one of Apple's platforms. */
export function targetFlags(platform: Platform): string[] {
  const system = appleTarget(platform)?.system;
  if (!system) return [];
  const first = join(RUNTIME_SOURCES, 'os/darwin/prohibited.h');
  return ['-target', `${architectureOf(platform)}-apple-${system}`, '-include', first];
}

/** Replaced if the program has them. Linking their library would load it into every program. */
const FOUND_AT_LAUNCH = ['CFRetain', 'CFRelease'];

export function linkFlags(platform: Platform): string[] {
  const name = libraryName(platform);
  // Lazy binding would enter the loader from inside malloc or a signal handler.
  if (!appleSdk(platform)) return ['-shared', '-pthread', `-Wl,-soname,${name},-z,now,-z,nodelete`, '-ldl'];
  const optional = FOUND_AT_LAUNCH.map((symbol) => `-Wl,-U,_${symbol}`);
  return [...targetFlags(platform), '-dynamiclib', '-install_name', `@rpath/${name}`, '-lobjc', ...optional];
}
