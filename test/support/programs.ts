import { execFileSync, spawn } from 'node:child_process';
import { mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, extname, join, resolve } from 'node:path';
import { afterAll } from 'vitest';
import { outputOf } from '../../scripts/run-command';

export const ROOT = resolve(__dirname, '../..');
export const CLI = join(ROOT, 'dist/cli.js');

const scratchRoot = realpathSync(mkdtempSync(join(tmpdir(), 'zombie-test-')));
afterAll(() => rmSync(scratchRoot, { recursive: true, force: true }));

/** A new, empty folder that goes when the test file ends. */
export const scratch = () => mkdtempSync(join(scratchRoot, 't'));

export const casePath = (name: string) => join(ROOT, 'test/cases', name);

/** The line that has `// @marker` on it. */
export function lineOf(source: string, marker: string) {
  const lines = readFileSync(source, 'utf8').split('\n');
  const index = lines.findIndex((line) => new RegExp(`//.*@${marker}\\b`).test(line));
  if (index < 0) throw new Error(`${source} has no @${marker}`);
  return index + 1;
}

export function writeSource(name: string, text: string) {
  const path = join(scratch(), name);
  writeFileSync(path, text);
  return path;
}

// Kept, because gnustep-config is a slow shell script.
let knownObjectiveCFlags: string[] | undefined;

export function objectiveCFlags() {
  return (knownObjectiveCFlags ??= [
    ...['-fobjc-runtime=gcc', '-fexceptions', '-fobjc-exceptions', '-fconstant-string-class=NSConstantString'],
    `-I${outputOf('gnustep-config', '--variable=GNUSTEP_SYSTEM_HEADERS')}`,
    ...['-idirafter', outputOf('gcc', '-print-file-name=include'), '-Wl,--as-needed'],
  ]);
}

/** Builds a C, C++, Objective-C or Swift file the ordinary way, and gives the program's path. */
export function compile(source: string, options: { flags?: string[]; output?: string; compiler?: string } = {}) {
  const extension = extname(source);
  const output = options.output ?? join(scratch(), basename(source, extension));
  if (extension === '.swift') {
    const flags = ['-g', '-suppress-warnings', '-module-name', 'Case', ...(options.flags ?? [])];
    execFileSync('swiftc', [...flags, source, '-o', output]);
    return output;
  }
  const compiler = options.compiler ?? (extension === '.cpp' ? 'clang++-19' : 'clang-19');
  const [before, after] = extension === '.m' ? [objectiveCFlags(), ['-lgnustep-base', '-lobjc']] : [[], []];
  const flags = ['-g', '-O0', '-w', '-pthread', ...before];
  execFileSync(compiler, [...flags, source, ...(options.flags ?? []), '-o', output, ...after]);
  return output;
}

export interface RunOptions {
  input?: string | Buffer;
  env?: NodeJS.ProcessEnv;
  cwd?: string;
  timeout?: number;
}

export function runProgram(program: string, args: string[] = [], options: RunOptions = {}) {
  const { input = '', env, cwd, timeout = 100_000 } = options;
  const child = spawn(program, args, { env: { ...process.env, ...env }, cwd, timeout });
  const output = { stdout: [] as Buffer[], stderr: [] as Buffer[] };
  child.stdout.on('data', (data) => output.stdout.push(data));
  child.stderr.on('data', (data) => output.stderr.push(data));
  child.stdin.on('error', () => {}).end(input);
  return new Promise<{ status: number | null; signal: string | null; stdout: string; stderr: string; bytes: Buffer }>(
    (done, fail) => {
      child.on('error', fail).on('close', (status, signal) => {
        const bytes = Buffer.concat(output.stdout);
        done({ status, signal, bytes, stdout: bytes.toString(), stderr: Buffer.concat(output.stderr).toString() });
      });
    },
  );
}

export const runCli = (args: string[], options?: RunOptions) => runProgram(process.execPath, [CLI, ...args], options);

/** `lldb-zombie run` with a JSON report. */
export async function runForReport(flags: string[], command: string[], options?: RunOptions) {
  const path = join(scratch(), 'report.json');
  const result = await runCli(['run', ...flags, '--format', 'json', '--output', path, '--', ...command], options);
  if (result.status === 125) throw new Error(`lldb-zombie failed: ${result.stderr}`);
  return { ...result, report: JSON.parse(readFileSync(path, 'utf8')) };
}
