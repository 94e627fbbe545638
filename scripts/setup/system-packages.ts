import { execFileSync, spawnSync } from 'node:child_process';
import which from 'which';
import { findTool } from '../../src/host/find-lldb';

const LLDB = 'lldb-19';

/** What the main job needs: LLDB, a compiler and Foundation. */
export const TO_RUN = [LLDB, 'clang-19', 'gcc', 'gobjc', 'libgnustep-base-dev', 'gnustep-make', 'make'];

export const TO_TEST = [
  ...TO_RUN,
  ...['g++', 'git', 'perl', 'python3', 'sqlite3', 'lld-19', 'llvm-19', 'libclang-rt-19-dev'],
  ...['gnustep-base-runtime', 'procps', 'binutils', 'util-linux', 'mount', 'chromium', 'fonts-dejavu-core'],
  ...['qemu-user', 'gcc-aarch64-linux-gnu', 'libc6-dev-arm64-cross', 'valgrind', 'gdb'],
];

export const TO_LINT = [
  ...TO_RUN,
  'clang-tidy-19',
  'clang-format-19',
  'flake8',
  'mypy',
  'shellcheck',
  'gcc-aarch64-linux-gnu',
  'libc6-dev-arm64-cross',
];

export const TO_BENCHMARK = [...TO_RUN, 'libclang-rt-19-dev', 'sqlite3', 'python3', 'valgrind'];

function isInstalled(name: string): boolean {
  const query = spawnSync('dpkg-query', ['--show', '--showformat=${db:Status-Status}', name], { encoding: 'utf8' });
  return query.stdout === 'installed';
}

/** Runs apt-get as root, through sudo where that is needed. */
export function aptGet(args: string[]): void {
  const command = ['env', 'DEBIAN_FRONTEND=noninteractive', 'apt-get', '-qq', ...args];
  const [program = '', ...rest] = process.getuid?.() === 0 ? command : ['sudo', ...command];
  execFileSync(program, rest, { stdio: ['inherit', 'ignore', 'inherit'] });
}

/** Debian's LLDBs conflict with each other, so one that the user already has is taken in place of ours. */
function isProvided(name: string): boolean {
  return isInstalled(name) || (name === LLDB && findTool('lldb-dap') !== undefined);
}

function removedByInstalling(names: string[]): string[] {
  const args = ['--simulate', 'install', '--no-install-recommends', ...names];
  const { stdout } = spawnSync('apt-get', args, { encoding: 'utf8' });
  return [...stdout.matchAll(/^(?:Remv|Purg) (\S+)/gm)].map(([, name = '']) => name);
}

function refuse(reason: string): never {
  console.error(reason);
  process.exit(1);
}

/** Installs the Debian packages that are missing, and names them first. It never removes one. */
export function installSystemPackages(names: string[]): void {
  if (process.platform !== 'linux') return;
  if (!which.sync('apt-get', { nothrow: true })) {
    console.error(`This system has no apt-get. It needs its own equivalents of: ${names.join(' ')}`);
    return;
  }
  const missing = names.filter((name) => !isProvided(name));
  if (missing.length === 0) return;
  console.error(`Installing system packages: ${missing.join(' ')}`);
  const byHand = `apt-get install ${missing.join(' ')}`;
  try {
    aptGet(['update']);
    const removed = removedByInstalling(missing);
    if (removed.length > 0) {
      const otherWay = missing.includes(LLDB)
        ? '\nOr put an lldb-dap on the PATH, and it is used in place of lldb-19.'
        : '';
      refuse(
        `Nothing was installed, because apt-get would remove: ${removed.join(' ')}\n` +
          `If you can do without those, run as root: ${byHand}${otherWay}`,
      );
    }
    aptGet(['install', '--yes', '--no-remove', '--no-install-recommends', ...missing]);
  } catch {
    refuse(`They could not be installed. As root, run: ${byHand}`);
  }
}
