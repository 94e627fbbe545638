// The python3-lldb-N packages conflict with each other, so a second LLDB is unpacked, not installed.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { cacheFolder } from '../../src/host/cache';
import { aptGet, installSystemPackages } from './system-packages';

const VERSION = 22;
const PACKAGES = ['lldb-', 'liblldb-', 'libllvm', 'libclang-cpp', 'python3-lldb-'].map((name) => `${name}${VERSION}`);
const LIBRARIES = ['libcurl4', 'libz3-4', ...(process.arch === 'x64' ? ['libipt2'] : [])];
const HOME = `usr/lib/llvm-${VERSION}`;

function download(folder: string): void {
  const fetchAll = () => execFileSync('apt-get', ['-qq', 'download', ...PACKAGES], { cwd: folder, stdio: 'pipe' });
  try {
    fetchAll();
  } catch {
    aptGet(['update']);
    fetchAll();
  }
}

/** Its programs look for libraries beside themselves, so no LD_LIBRARY_PATH leaks into what they debug. */
function linkLlvmLibrary(root: string): void {
  const shared = readdirSync(join(root, 'usr/lib')).find((name) => name.endsWith('-linux-gnu')) ?? '';
  for (const name of readdirSync(join(root, 'usr/lib', shared)).filter((file) => file.startsWith('libLLVM.so'))) {
    symlinkSync(join('..', '..', shared, name), join(root, HOME, 'lib', name));
  }
}

/** Gives the path of the newest lldb-dap in Debian 12's packages, after unpacking it if the cache lacks it. */
export function installNewestLldb(): string {
  const root = join(cacheFolder(), `lldb-${VERSION}`);
  const adapter = join(root, HOME, 'bin/lldb-dap');
  installSystemPackages(LIBRARIES);
  if (existsSync(adapter)) return adapter;

  console.error(`Unpacking into ${root}: ${PACKAGES.join(' ')}`);
  mkdirSync(cacheFolder(), { recursive: true });
  const work = mkdtempSync(`${root}-`);
  try {
    download(work);
    const unpacked = join(work, 'root');
    for (const name of readdirSync(work)) execFileSync('dpkg', ['--extract', join(work, name), unpacked]);
    linkLlvmLibrary(unpacked);
    if (!existsSync(adapter)) renameSync(unpacked, root);
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
  return adapter;
}
