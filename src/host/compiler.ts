import which from 'which';
import { UserError } from '../core/errors';
import type { Platform } from '../core/platform';

const OPEN_SETTING = { type: 'open-setting', setting: 'lldbZombie.compilerPath' } as const;
const VERSIONED_CLANGS = Array.from({ length: 17 }, (_, index) => `clang-${30 - index}`);

function candidates({ os, arch }: Platform): string[] {
  if (os && os !== 'linux') return ['clang'];
  if (arch === 'arm64' && process.arch !== 'arm64') return ['aarch64-linux-gnu-gcc'];
  if (arch === 'x86_64' && process.arch !== 'x64') return ['x86_64-linux-gnu-gcc'];
  return ['cc', 'gcc', 'clang', ...VERSIONED_CLANGS];
}

/** The compiler that was asked for, else the first usual one on PATH. */
export function findCompiler(compilerPath?: string, platform: Platform = {}): string {
  for (const name of compilerPath ? [compilerPath] : candidates(platform)) {
    const found = which.sync(name, { nothrow: true });
    if (found) return found;
  }
  if (compilerPath) {
    const fix = 'Correct --compiler-path or the lldbZombie.compilerPath setting.';
    throw new UserError(`There is no compiler at ${compilerPath}.`, fix, OPEN_SETTING);
  }
  const command = process.platform === 'darwin' ? 'xcode-select --install' : 'sudo apt-get install gcc';
  throw new UserError(
    'No C compiler was found, and the runtime is built with one on first use.',
    `Install one (${command}), or name it with --compiler-path or the lldbZombie.compilerPath setting.`,
    { type: 'run-in-terminal', label: 'Install a Compiler', command },
  );
}
