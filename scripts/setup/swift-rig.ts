// Debian 12 has no Swift 6. Where no `swift` is on the path, a Debian 13 root in the cache stands in: the rig.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, realpathSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import which from 'which';
import { cacheFolder } from '../../src/host/cache';
import { runCommand } from '../run-command';
import { aptGet, installSystemPackages } from './system-packages';

const PACKAGES = [
  ...['swiftlang', 'libc6-dev', 'libstdc++-14-dev', 'nodejs', 'git', 'procps'],
  ...['clang-19', 'gcc', 'g++', 'gobjc', 'make', 'libgnustep-base-dev', 'gnustep-make'],
];
const SIZE = '3.3 GB';
const PATH = '/usr/libexec/swift/bin:/usr/local/bin:/usr/sbin:/usr/bin';
/** What is built against the rig's libc must not be found by programs outside it. */
const CACHE_INSIDE = '/var/cache/lldb-zombie';
const SYSTEM_FOLDER = /^\/(|bin|etc|lib|sbin|usr|usr\/(bin|lib|libexec|share)|var)$/;

const checkout = realpathSync(join(__dirname, '..', '..'));
const rigRoot = () => join(cacheFolder(), 'swift-rig');

export type Command = [program: string, args: string[]];

function asRoot(args: string[]): Command {
  const script = ['--mount', join(checkout, 'scripts/setup/swift-rig.sh'), ...args];
  return process.getuid?.() === 0 ? ['unshare', script] : ['sudo', ['--preserve-env', 'unshare', ...script]];
}

function fail(message: string): never {
  console.error(`${message} Or install Swift 6 (swift.org/install) and put it on the path.`);
  process.exit(1);
}

function debianMirror(): string {
  const filter = ['Label: Debian', 'Component: main', 'Identifier: Packages'];
  const ask = () =>
    execFileSync('apt-get', ['indextargets', '--format', '$(REPO_URI)', ...filter], { encoding: 'utf8' }).split(
      '\n',
    )[0];
  if (!ask()) aptGet(['update']);
  const mirror = ask();
  if (mirror) return mirror;
  return fail("The Swift rig comes from the Debian mirror that apt uses, and apt's sources name none. Add one.");
}

function isWhole(): boolean {
  const list = join(rigRoot(), 'packages');
  const installed = existsSync(list) ? readFileSync(list, 'utf8').split('\n') : [];
  return PACKAGES.every((name) => installed.includes(name));
}

function installRig(): void {
  if (isWhole()) return;
  if (!which.sync('apt-get', { nothrow: true })) fail('There is no `swift` on the path. The Swift rig needs Debian.');
  console.error(`There is no \`swift\` on the path. Setting up Debian 13 with Swift 6 in ${rigRoot()}: about ${SIZE}.`);
  installSystemPackages(['debootstrap', 'debian-archive-keyring', 'util-linux', 'mount']);
  mkdirSync(cacheFolder(), { recursive: true });
  if (runCommand(...asRoot(['install', rigRoot(), debianMirror(), ...PACKAGES])) !== 0) {
    fail('The Swift rig could not be set up. It needs root and mount namespaces; running again carries on.');
  }
}

/** Outer folders come first, so that none covers one that was bound before it. */
function sharedFolders(): string[] {
  const wanted = [checkout, dirname(checkout), join(checkout, 'node_modules'), '/tmp', tmpdir(), homedir()];
  const folders = [...wanted, process.cwd(), cacheFolder()].filter(existsSync).map((folder) => realpathSync(folder));
  return [...new Set(folders)].filter((folder) => !SYSTEM_FOLDER.test(folder)).sort();
}

/** The command that runs `argv` where there is a Swift toolchain: here, or else in the rig, which is set up first. */
export function withSwift([program = 'bash', ...args]: string[]): Command {
  if (which.sync('swift', { nothrow: true })) return [program, args];
  installRig();
  const user = `${process.getuid?.()}:${process.getgid?.()}`;
  const env = [`PATH=${PATH}`, `HOME=${homedir()}`, `LLDB_ZOMBIE_CACHE=${CACHE_INSIDE}`, 'LANG=C.UTF-8'];
  return asRoot(['enter', rigRoot(), user, ...sharedFolders(), '--', ...env, program, ...args]);
}
