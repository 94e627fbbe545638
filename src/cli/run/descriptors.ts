// A shell hands a program every descriptor that it was given: `3<input`, make's jobserver. Node marks them all
// close-on-exec as it starts and opens some of its own, so the two are told apart here.
import type { StdioOptions } from 'node:child_process';
import { fstatSync, readdirSync, readFileSync, readlinkSync } from 'node:fs';

const EVENT_LOOP = /^anon_inode:\[(?:eventpoll|eventfd|io_uring)\]$/;

function orElse<Result>(work: () => Result, fallback: Result): Result {
  try {
    return work();
  } catch {
    return fallback;
  }
}

const numbersIn = (folder: string) => orElse(() => readdirSync(folder), []).map(Number);

/** What each open descriptor of a process leads to. */
function openFilesOf(pid: number): Map<number, string> {
  const target = (fd: number) => orElse(() => readlinkSync(`/proc/${pid}/fd/${fd}`), '');
  return new Map(
    numbersIn(`/proc/${pid}/fd`)
      .map((fd) => [fd, target(fd)] as const)
      .filter(([, file]) => file),
  );
}

function filesOfAncestors(pid: number): string[] {
  const parent = Number(/^PPid:\s*(\d+)/m.exec(orElse(() => readFileSync(`/proc/${pid}/status`, 'utf8'), ''))?.[1]);
  return parent ? [...openFilesOf(parent).values(), ...filesOfAncestors(parent)] : [];
}

const isForWriting = (fd: number) => /^flags:.*[12]$/m.test(readFileSync(`/proc/self/fdinfo/${fd}`, 'utf8'));

/** Node holds both ends of its own pipes. So it does of a jobserver's, but make has those too. */
function givenOnLinux(): number[] {
  const own = [...openFilesOf(process.pid)];
  const elsewhere = new Set(filesOfAncestors(process.pid));
  const hasBothEnds = (pipe: string) =>
    new Set(own.filter(([, file]) => file === pipe).map(([fd]) => isForWriting(fd))).size === 2;
  const isNodes = (file: string) =>
    EVENT_LOOP.test(file) || (file.startsWith('pipe:') && hasBothEnds(file) && !elsewhere.has(file));
  return own.filter(([, file]) => !isNodes(file)).map(([fd]) => fd);
}

/** A kqueue has no permissions, and cannot be inherited. Node's own pipes go along, and do no harm. */
function givenOnMac(): number[] {
  return numbersIn('/dev/fd').filter((fd) => orElse(() => (fstatSync(fd).mode & 0o777) !== 0, false));
}

function inheritedStdio(): StdioOptions {
  const given = new Set(process.platform === 'linux' ? givenOnLinux() : givenOnMac());
  const length = Math.max(2, ...given) + 1;
  return Array.from({ length }, (_, fd) => (fd <= 2 ? 'inherit' : given.has(fd) ? fd : 'ignore'));
}

/** Read as this file is loaded, before a run has opened anything. */
export const INHERITED_STDIO = inheritedStdio();
