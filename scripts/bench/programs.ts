import { execFileSync } from 'node:child_process';
import { basename, extname, join } from 'node:path';
import { outputOf } from '../run-command';
import type { Command } from './measure';

const SOURCES = 'scripts/bench/workloads';

export const WITH_NO_DEBUGGER = [process.execPath, 'dist/cli.js', 'run', '--no-debugger', '--'];
export const WITH_GUARD_ALL = [process.execPath, 'dist/cli.js', 'run', '--no-debugger', '--guard', 'all', '--'];
export const WITH_DEBUGGER = [process.execPath, 'dist/cli.js', 'run', '--'];

export function build(name: string, folder: string, flags: string[] = []): string {
  const output = join(folder, basename(name, extname(name)) + flags.join('').replace(/\W/g, '-'));
  const objectiveC = () => [
    ...['-fobjc-runtime=gcc', '-fconstant-string-class=NSConstantString', '-lgnustep-base', '-lobjc'],
    `-I${outputOf('gnustep-config', '--variable=GNUSTEP_SYSTEM_HEADERS')}`,
    ...['-idirafter', outputOf('gcc', '-print-file-name=include')],
  ];
  const language = name.endsWith('.m') ? objectiveC() : [];
  // Valgrind 3.19 cannot read clang's DWARF 5.
  const [compiler = '', ...usual] = name.endsWith('.swift')
    ? ['swiftc', '-O', '-g']
    : ['clang-19', '-O2', '-gdwarf-4', '-w', '-pthread'];
  execFileSync(compiler, [...usual, ...flags, join(SOURCES, name), ...language, '-o', output]);
  return output;
}

export interface Workload {
  name: string;
  native: Command;
  sanitized: Command;
}

// The search for leaks at exit is not part of what is compared, and it would fail these runs.
const SANITIZER = { ASAN_OPTIONS: 'detect_leaks=0' };

export function rebuilt(source: string, folder: string): Workload {
  const flag = source.endsWith('.swift') ? '-sanitize=address' : '-fsanitize=address';
  return {
    name: basename(source, extname(source)),
    native: { program: [build(source, folder)] },
    sanitized: { program: [build(source, folder, [flag])], env: SANITIZER },
  };
}

export function workloads(folder: string): Workload[] {
  const machine = process.arch === 'x64' ? 'x86_64' : 'aarch64';
  const preload = { ...SANITIZER, LD_PRELOAD: outputOf('clang-19', `-print-file-name=libclang_rt.asan-${machine}.so`) };
  const installed = (name: string, program: string[], env = {}): Workload => ({
    name,
    native: { program, env },
    sanitized: { program, env: { ...env, ...preload } },
  });
  return [
    rebuilt('churn.c', folder),
    rebuilt('objects.m', folder),
    installed('sqlite', ['sqlite3', ':memory:', `.read ${SOURCES}/orders.sql`]),
    installed('python', ['/usr/bin/python3', `${SOURCES}/records.py`], { PYTHONMALLOC: 'malloc' }),
  ];
}
