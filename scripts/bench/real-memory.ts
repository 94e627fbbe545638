// A process's resident size counts a physical page once for each address that shows it, and leaves out a shared page
// that none shows just now. So shared memory is counted for the whole machine instead, which must be idle.
import { readFileSync } from 'node:fs';

const INTERVAL_MS = 10;

/** The sum of some lines of a file in /proc. It is 0 for a process that has ended, or has not yet begun. */
function kilobytesIn(path: () => string, keys: string[]): number {
  try {
    const text = readFileSync(path(), 'utf8');
    return keys.reduce((sum, key) => sum + Number(new RegExp(`^${key}:\\s*(\\d+)`, 'm').exec(text)?.[1] ?? 0), 0);
  } catch {
    return 0;
  }
}

/** Samples the process whose id will be in `idFile`. The function that it gives stops that, and gives the peak in MB. */
export function watchRealMemory(idFile: string): () => number {
  const shared = () => kilobytesIn(() => '/proc/meminfo', ['Shmem']);
  let id = '';
  const status = () => `/proc/${(id ||= readFileSync(idFile, 'utf8').trim())}/status`;
  const sharedBefore = shared();
  let peak = 0;
  const timer = setInterval(() => {
    peak = Math.max(peak, kilobytesIn(status, ['RssAnon', 'RssFile', 'VmPTE']) + Math.max(0, shared() - sharedBefore));
  }, INTERVAL_MS);
  return () => {
    clearInterval(timer);
    return peak / 1024;
  };
}
