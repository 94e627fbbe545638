import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { messageOf, UserError } from '../../core/errors';
import type { Platform } from '../../core/platform';
import { cacheFolder } from '../../host/cache';
import { appleSdk, architectureOf, compileFlags, libraryName, linkFlags } from './compile-command';
import { RUNTIME_SOURCES, sourceFiles } from './compile-command';
import { findCompiler } from '../../host/compiler';

export { findCompiler };

export interface BuildRequest {
  compilerPath?: string;
  platform: Platform;
  /** Called when the runtime is not in the cache, before the compiler starts. */
  onCompile?: () => void;
}

const MAC_ARCHITECTURES = ['arm64', 'x86_64', 'arm64e'] as const;

const run = promisify(execFile);

function contentKey(compiler: string, platform: Platform): string {
  const { size, mtimeMs } = statSync(compiler);
  const hash = createHash('sha256');
  hash.update(JSON.stringify([compiler, size, mtimeMs, process.arch, compileFlags(), linkFlags(platform)]));
  for (const file of sourceFiles(platform, ['.c', '.h'])) {
    hash.update(`${file.slice(RUNTIME_SOURCES.length)}\0${readFileSync(file, 'utf8')}`);
  }
  return hash.digest('hex').slice(0, 24);
}

function makeWorkFolder(library: string): string {
  try {
    mkdirSync(dirname(library), { recursive: true });
    return mkdtempSync(join(dirname(library), 'building-'));
  } catch (error) {
    throw new UserError(
      `The cache folder ${cacheFolder()} cannot be written (${messageOf(error)}).`,
      'Make it writable, or set LLDB_ZOMBIE_CACHE to a folder that is.',
    );
  }
}

type SliceCompiler = (slice: Platform, unit: string, output: string) => Promise<unknown>;

/**
 * Children inherit the inserted library, and macOS kills one for whose processor it has no slice. So each processor
 * gets one. It is empty where the runtime cannot be built, as for the system's own arm64e programs.
 */
async function compileUniversal(compileSlice: SliceCompiler, platform: Platform, unit: string, output: string) {
  const emptyUnit = join(dirname(output), 'empty.c');
  writeFileSync(emptyUnit, '');
  const own = architectureOf(platform);
  const slices = [own, ...MAC_ARCHITECTURES.filter((arch) => arch !== own)].map(async (arch) => {
    const file = `${output}.${arch}`;
    const attempt = (source: string) => compileSlice({ os: 'macos', arch }, source, file).then(() => [file]);
    if (arch === own) return attempt(unit);
    const empty = () => attempt(emptyUnit).catch(() => []);
    return arch === 'arm64e' ? empty() : attempt(unit).catch(empty);
  });
  // The work folder is removed after a failure, so no compiler may still be writing into it.
  await Promise.allSettled(slices);
  await run('xcrun', ['lipo', '-create', ...(await Promise.all(slices)).flat(), '-output', output]);
}

async function compile(compiler: string, platform: Platform, output: string): Promise<void> {
  // One translation unit builds faster, and lets malloc's whole fast path be inlined.
  const unit = join(dirname(output), 'runtime.c');
  const includes = sourceFiles(platform).map((file) => `#include "${file.slice(RUNTIME_SOURCES.length + 1)}"\n`);
  writeFileSync(unit, includes.join(''));
  const sdk = appleSdk(platform);
  const compileSlice: SliceCompiler = (slice, source, file) => {
    const args = [...compileFlags(), '-iquote', RUNTIME_SOURCES, source, '-o', file, ...linkFlags(slice)];
    return sdk ? run('xcrun', ['--sdk', sdk, compiler, ...args]) : run(compiler, args);
  };
  try {
    if (platform.os === 'macos') await compileUniversal(compileSlice, platform, unit, output);
    else await compileSlice(platform, unit, output);
    if (sdk) await run('codesign', ['--force', '--sign', '-', output]);
    statSync(output);
  } catch (error) {
    const lines = ((error as { stderr?: string }).stderr || messageOf(error)).trim().split('\n');
    const reason = lines.find((line) => /error/i.test(line)) ?? lines[0] ?? '';
    throw new UserError(
      `${compiler} could not build the runtime (${reason.slice(0, 300)}).`,
      "Check that it compiles C and that the C library's headers are installed, or choose another with --compiler-path.",
      { type: 'open-setting', setting: 'lldbZombie.compilerPath' },
    );
  }
}

/** Gives the path of the runtime library, after building it if the cache does not have it. */
export async function buildRuntime({ compilerPath, platform, onCompile }: BuildRequest): Promise<string> {
  const compiler = findCompiler(compilerPath, platform);
  const library = join(cacheFolder(), 'runtime', contentKey(compiler, platform), libraryName(platform));
  if (existsSync(library)) return library;

  const workFolder = makeWorkFolder(library);
  try {
    onCompile?.();
    const output = join(workFolder, libraryName(platform));
    await compile(compiler, platform, output);
    // Another run may be building the same file. A rename is whole, and the first one stays in use.
    if (!existsSync(library)) renameSync(output, library);
    return library;
  } finally {
    rmSync(workFolder, { recursive: true, force: true });
  }
}
