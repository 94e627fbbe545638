import { spawnSync } from 'node:child_process';
import { readdirSync, realpathSync } from 'node:fs';
import { basename, delimiter, dirname, join } from 'node:path';
import which from 'which';
import { UserError } from '../core/errors';

/** What the search depends on, so that another system's can be tested. */
export interface Host {
  os: NodeJS.Platform;
  path: string;
}

const thisHost = (): Host => ({ os: process.platform, path: process.env['PATH'] ?? '' });

const executable = (name: string, { path }: Host) => which.sync(name, { path, nothrow: true }) ?? undefined;

function fromXcode(tool: string, host: Host): string | undefined {
  const xcrun = host.os === 'darwin' && executable('xcrun', host);
  if (!xcrun) return undefined;
  const found = spawnSync(xcrun, ['--find', tool], { encoding: 'utf8' });
  return found.status === 0 ? found.stdout.trim() : undefined;
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

/** Debian and Ubuntu install `lldb-dap-19` and the like. The newest is taken. */
function versioned(tool: string, host: Host): string | undefined {
  const pattern = new RegExp(`^${tool}-\\d+$`);
  const names = host.path.split(delimiter).flatMap((folder) => namesIn(folder).filter((name) => pattern.test(name)));
  names.sort((a, b) => b.localeCompare(a, 'en', { numeric: true }));
  return names.map((name) => executable(name, host)).find(Boolean);
}

/** One of LLVM's tools: Xcode's, the one on PATH, or the newest on PATH with a version in its name. */
export function findTool(tool: string, host = thisHost()): string | undefined {
  return fromXcode(tool, host) ?? executable(tool, host) ?? versioned(tool, host);
}

/** A Swift toolchain keeps its tools beside `swift`, and may put only that on PATH. */
export function besideSwift(tool: string, host = thisHost(), swift = executable('swift', host)): string | undefined {
  // Swiftly's are all links to one program, which goes by the name that it is called by.
  const folders = swift ? [dirname(realpathSync(swift)), dirname(swift)] : [];
  return folders.map((folder) => executable(join(folder, tool), host)).find(Boolean) ?? fromXcode(tool, host);
}

function notInstalled(tool: string, host: Host): UserError {
  const [what, command] =
    host.os === 'darwin' ? ['Xcode 16 or later', 'xcode-select --install'] : ['LLDB', 'sudo apt-get install lldb-19'];
  return new UserError(
    `${tool} was not found.`,
    `Install ${what} (${command}), or give lldb-dap's path as lldbDapPath or --lldb-dap-path.`,
    { type: 'run-in-terminal', label: 'Install LLDB', command },
  );
}

/** In order: the path given, Xcode's, `lldb-dap` on PATH, the newest `lldb-dap-N` on PATH, Swift's. */
export function findLldbDap(path?: string, host = thisHost()): string {
  const found = path ? executable(path, host) : (findTool('lldb-dap', host) ?? besideSwift('lldb-dap', host));
  if (found) return found;
  if (!path) throw notInstalled('lldb-dap', host);
  throw new UserError(
    `There is no lldb-dap that can be run at ${path}.`,
    'Correct lldbDapPath or --lldb-dap-path, or leave it out to have it looked for.',
    { type: 'open-setting', setting: 'lldbZombie.lldbDapPath' },
  );
}

/** The `lldb` that belongs to that lldb-dap, or else any. */
export function findLldb(lldbDapPath?: string, host = thisHost()): string {
  const adapter = lldbDapPath ? findLldbDap(lldbDapPath, host) : findTool('lldb-dap', host);
  const beside = (adapter ? [adapter, realpathSync(adapter)] : [])
    .filter((path) => basename(path).startsWith('lldb-dap'))
    .map((path) => executable(join(dirname(path), basename(path).replace('lldb-dap', 'lldb')), host));
  const found = beside.find(Boolean) ?? findTool('lldb', host) ?? besideSwift('lldb', host);
  if (!found) throw notInstalled('lldb', host);
  return found;
}
