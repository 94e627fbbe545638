import { readdirSync } from 'node:fs';
import { join, sep } from 'node:path';
import { resolveOptions } from '../../core/options';
import type { Platform } from '../../core/platform';
import { packageFile } from '../../host/package-files';
import { optionText } from './option-text';

export const RUNTIME_SOURCES = packageFile('src/runtime');

/** The C header for apps that link the runtime. */
export const RUNTIME_HEADER = join(RUNTIME_SOURCES, 'lldb_zombie.h');

const APPLE_SDKS = { macos: 'macosx', simulator: 'iphonesimulator', ios: 'iphoneos' };
// From these versions on, the loader binds every symbol at launch, and so never inside malloc.
const APPLE_SYSTEMS = { macos: 'macos12', simulator: 'ios15-simulator', ios: 'ios15' };

export function appleSdk({ os = 'linux' }: Platform): string | undefined {
  return os === 'linux' ? undefined : APPLE_SDKS[os];
}

export function libraryName(platform: Platform): string {
  return appleSdk(platform) ? 'liblldb-zombie.dylib' : 'liblldb-zombie.so';
}

/** Every C file, but for those in a folder that is named for another operating system. */
export function sourceFiles(platform: Platform, endings = ['.c']): string[] {
  const otherSystem = appleSdk(platform) ? 'linux' : 'darwin';
  return readdirSync(RUNTIME_SOURCES, { recursive: true, encoding: 'utf8' })
    .filter((path) => endings.some((ending) => path.endsWith(ending)) && !path.split(sep).includes(otherSystem))
    .sort()
    .map((path) => join(RUNTIME_SOURCES, path));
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

export function linkFlags(platform: Platform): string[] {
  const name = libraryName(platform);
  const { os = 'linux', arch = process.arch === 'x64' ? 'x86_64' : 'arm64' } = platform;
  // Lazy binding would enter the loader from inside malloc or a signal handler.
  if (os === 'linux') return ['-shared', '-pthread', `-Wl,-soname,${name},-z,now,-z,nodelete`, '-ldl'];
  return ['-target', `${arch}-apple-${APPLE_SYSTEMS[os]}`, '-dynamiclib', '-install_name', `@rpath/${name}`, '-lobjc'];
}
