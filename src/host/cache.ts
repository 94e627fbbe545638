import { homedir } from 'node:os';
import { isAbsolute, join, resolve } from 'node:path';

/** Where built runtimes and other things that can be made again are kept. */
export function cacheFolder(env: NodeJS.ProcessEnv = process.env): string {
  if (env.LLDB_ZOMBIE_CACHE) return resolve(env.LLDB_ZOMBIE_CACHE);
  if (env.XDG_CACHE_HOME && isAbsolute(env.XDG_CACHE_HOME)) return join(env.XDG_CACHE_HOME, 'lldb-zombie');
  return join(homedir(), process.platform === 'darwin' ? 'Library/Caches' : '.cache', 'lldb-zombie');
}
