import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { findTool } from '../../../src/host/find-lldb';
import { compile } from '../../support/programs';

/** One of this folder's programs, built when it is first asked for. */
export function sample(name: string, flags: string[] = []) {
  const source = join(__dirname, name);
  let program: string;
  return {
    source,
    get program() {
      return (program ??= compile(source, { flags }));
    },
  };
}

/** The state, the parent's id and the rest. */
function statOf(pid: number) {
  try {
    return readFileSync(`/proc/${pid}/stat`, 'utf8').replace(/.*\) /s, '').split(' ');
  } catch {
    return undefined;
  }
}

/** A process that has ended but has not been reaped does not count. */
export const isRunning = (pid: number) => !'ZX'.includes(statOf(pid)?.[0] ?? 'X');

export function descendantsOf(pid: number): number[] {
  const children = readdirSync('/proc')
    .map(Number)
    .filter((other) => other && statOf(other)?.[1] === String(pid));
  return children.flatMap((child) => [child, ...descendantsOf(child)]);
}

export const nameOfProcess = (pid: number) => readFileSync(`/proc/${pid}/comm`, 'utf8').trim();

/** For `expect.poll`, on a busy machine. */
export const PATIENTLY = { timeout: 60_000, interval: 25 };

/** Starts the program behind a server on this machine, and gives the attributes that connect to it. */
export async function serveGdbRemote(program: string, env = {}) {
  const args = ['gdbserver', '--pipe', '3', '127.0.0.1:0', '--', program];
  const server = spawn(findTool('lldb-server'), args, {
    env: { ...process.env, ...env },
    stdio: ['ignore', 'ignore', 'ignore', 'pipe'],
  });
  onTestFinished(() => void server.kill('SIGKILL'));
  const port = parseInt(String(await once(server.stdio[3], 'data')));
  return { 'gdb-remote-port': port, 'gdb-remote-hostname': '127.0.0.1' };
}
