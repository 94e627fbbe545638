import { execFileSync } from 'node:child_process';
import { basename, extname, join } from 'node:path';
import { outputOf } from '../run-command';
import type { Command } from './measure';

const SOURCES = 'scripts/bench/workloads';

export const WITH_NO_DEBUGGER = [process.execPath, 'dist/cli.js', 'run', '--no-debugger', '--'];
export const WITH_DEBUGGER = [process.execPath, 'dist/cli.js', 'run', '--'];

export function build(name: string, folder: string, flags: string[] = []): string {
  const output = join(folder, basename(name, extname(name)) + flags.join('').replace(/\W/g, '-'));
  const objectiveC = () => [
    ...['-fobjc-runtime=gcc', '-fconstant-string-class=NSConstantString', '-lgnustep-base', '-lobjc'],
    `-I${outputOf('gnustep-config', '--variable=GNUSTEP_SYSTEM_HEADERS')}`,
    ...['-idirafter', outputOf('gcc', '-print-file-name=include')],
  ];
  const language = name.endsWith('.m') ? objectiveC() : [];
  execFileSync('clang-19', ['-O2', '-g', '-w', '-pthread', ...flags, join(SOURCES, name), ...language, '-o', output]);
  return output;
}

export interface Workload {
  name: string;
  native: Command;
  sanitized: Command;
}

export function workloads(folder: string): Workload[] {
  // The search for leaks at exit is not part of what is compared, and it would fail these runs.
  const sanitizer = { ASAN_OPTIONS: 'detect_leaks=0' };
  const machine = process.arch === 'x64' ? 'x86_64' : 'aarch64';
  const preload = { ...sanitizer, LD_PRELOAD: outputOf('clang-19', `-print-file-name=libclang_rt.asan-${machine}.so`) };
  const rebuilt = (source: string): Workload => ({
    name: basename(source, extname(source)),
    native: { program: [build(source, folder)] },
    sanitized: { program: [build(source, folder, ['-fsanitize=address'])], env: sanitizer },
  });
  const installed = (name: string, program: string[], env = {}): Workload => ({
    name,
    native: { program, env },
    sanitized: { program, env: { ...env, ...preload } },
  });
  return [
    rebuilt('churn.c'),
    rebuilt('objects.m'),
    installed('sqlite', ['sqlite3', ':memory:', `.read ${SOURCES}/orders.sql`]),
    installed('python', ['/usr/bin/python3', `${SOURCES}/records.py`], { PYTHONMALLOC: 'malloc' }),
  ];
}
