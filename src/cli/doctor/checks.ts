import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { release, type } from 'node:os';
import { messageOf, UserError } from '../../core/errors';
import type { Options } from '../../core/options';
import { LldbDap } from '../../adapter/dap/lldb-dap';
import { QuietLldb } from '../../adapter/dap/quiet-lldb';
import { findLldb, findLldbDap } from '../../host/find-lldb';
import { hostPlatform } from '../../adapter/launch/configuration';
import { buildRuntime, findCompiler } from '../../engines/runtime/build';

export interface Check {
  /** A `note` is worth knowing, and stands in the way of nothing that is needed. */
  status: 'ok' | 'note' | 'missing' | 'failed';
  name: string;
  detail: string;
}

export const PYTHON_CHECK = "LLDB's Python";

const PTRACE_SCOPE = '/proc/sys/kernel/yama/ptrace_scope';

const firstLine = (text: string) => text.trim().split('\n')[0] ?? '';

async function check(name: string, look: () => Promise<string> | string): Promise<Check> {
  try {
    return { status: 'ok', name, detail: await look() };
  } catch (error) {
    return { status: 'missing', name, detail: messageOf(error) };
  }
}

async function checkPython(lldb: QuietLldb): Promise<Check> {
  const python = await check(PYTHON_CHECK, () => lldb.call<string>('zombie_bridge', 'python_version'));
  if (python.status === 'ok') return python;
  return { ...python, status: 'note', detail: `only the breakpoint engine needs it. ${python.detail}` };
}

async function* checkLldb({ lldbDapPath }: Options): AsyncGenerator<Check> {
  let dap: LldbDap | undefined;
  let lldb: QuietLldb | undefined;
  try {
    yield await check('lldb-dap', async () => {
      dap = new LldbDap({ path: findLldbDap(lldbDapPath) }, {});
      await dap.initialize({ adapterID: 'lldb-zombie' });
      lldb = new QuietLldb(dap, '`', (work) => work());
      return `${dap.path} (${firstLine(await lldb.command('version'))})`;
    });
    if (!lldb) return;
    yield await checkPython(lldb);
    yield await check('lldb, for symbols', () => findLldb(lldbDapPath));
  } finally {
    dap?.kill();
  }
}

function checkPtrace(): Check {
  const scope = existsSync(PTRACE_SCOPE) ? Number(readFileSync(PTRACE_SCOPE, 'utf8')) : 0;
  const name = 'permission to debug';
  const isRoot = process.getuid?.() === 0;
  if (scope === 0 || (isRoot && scope < 3)) return { status: 'ok', name, detail: 'launch and attach' };
  const fix = `kernel.yama.ptrace_scope is ${scope}. Set it to 0 with sysctl`;
  if (scope === 1) return { status: 'note', name, detail: `launch only: ${fix} to attach as well.` };
  return { status: 'missing', name, detail: `${fix}, or use run --no-debugger.` };
}

function compilerVersion({ compilerPath }: Options): string {
  const compiler = findCompiler(compilerPath, hostPlatform());
  const { status, stdout } = spawnSync(compiler, ['--version'], { encoding: 'utf8' });
  if (status !== 0) throw new UserError(`${compiler} does not run.`, 'Choose another with --compiler-path.');
  return `${compiler} (${firstLine(stdout)})`;
}

export async function* checkMachine(options: Options): AsyncGenerator<Check> {
  const platform = hostPlatform();
  yield {
    status: 'ok',
    name: 'system',
    detail: `${type()} ${release()} ${platform.arch}, Node ${process.versions.node}`,
  };
  yield* checkLldb(options);
  if (platform.os === 'linux') yield checkPtrace();
  const compiler = await check('C compiler', () => compilerVersion(options));
  yield compiler;
  if (compiler.status === 'ok') yield await check('runtime', () => buildRuntime({ ...options, platform }));
}
