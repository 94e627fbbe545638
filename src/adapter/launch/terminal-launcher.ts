// Puts scripts/lldb/launcher.c in the place of lldb-dap's own launcher. That file says why.
import type { DebugProtocol } from '@vscode/debugprotocol';
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { packageFile } from '../../host/package-files';
import { cacheFolder } from '../../host/cache';
import { findCompiler } from '../../host/compiler';

export type TerminalRequest = DebugProtocol.RunInTerminalRequestArguments;

/** Gives nothing where it cannot be built, and lldb-dap's own launcher then has to do. */
export async function buildLauncher(compilerPath?: string): Promise<string | undefined> {
  try {
    const source = packageFile('scripts/lldb/launcher.c');
    const key = createHash('sha256').update(readFileSync(source)).update(process.arch).digest('hex').slice(0, 12);
    const launcher = join(cacheFolder(), 'launcher', key, 'lldb-zombie-launcher');
    if (existsSync(launcher)) return launcher;
    mkdirSync(dirname(launcher), { recursive: true });
    const unfinished = `${launcher}-${process.pid}`;
    await promisify(execFile)(findCompiler(compilerPath), ['-O1', source, '-o', unfinished]);
    renameSync(unfinished, launcher);
    return launcher;
  } catch {
    return undefined;
  }
}

/** `engineEnv` moves out of the terminal's environment, so that only the program gets it. */
export function throughLauncher(
  request: TerminalRequest,
  launcher: string,
  engineEnv: Record<string, string>,
  argv0?: string,
): TerminalRequest {
  const [, fifoFlag, fifo = '', pidFlag, debuggerPid = '', targetFlag, program = '', ...args] = request.args;
  const isUnderstood = fifoFlag === '--comm-file' && pidFlag === '--debugger-pid' && targetFlag === '--launch-target';
  if (!isUnderstood) return request;
  const variables = Object.entries(engineEnv).map(([name, value]) => `${name}=${value}`);
  return {
    ...request,
    args: [launcher, fifo, debuggerPid, ...variables, '--', program, argv0 ?? program, ...args],
    env: Object.fromEntries(Object.entries(request.env ?? {}).filter(([name]) => !(name in engineEnv))),
  };
}
