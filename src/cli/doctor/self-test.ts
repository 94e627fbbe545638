import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { messageOf } from '../../core/errors';
import type { Report, Stack } from '../../core/finding';
import type { Options } from '../../core/options';
import { hostPlatform } from '../../adapter/launch/configuration';
import { runUnderDebugger } from '../run/with-debugger';
import { findCompiler } from '../../engines/runtime/build';
import { runWithoutDebugger } from '../run/without-debugger';
import { SELF_TEST_CASES, type SelfTestCase } from './cases';
import type { Check } from './checks';

const MODES = [
  { name: 'runtime', engine: 'runtime', run: runUnderDebugger },
  { name: 'no debugger', engine: 'runtime', run: runWithoutDebugger },
  { name: 'breakpoints', engine: 'breakpoints', run: runUnderDebugger },
] as const;

type Mode = (typeof MODES)[number];

/** Nothing where there is no Foundation to build with. */
function foundationFlags(): string[] | undefined {
  if (process.platform === 'darwin') return ['-fno-objc-arc', '-framework', 'Foundation'];
  const asked = ['--objc-flags', '--base-libs'].map((flag) =>
    spawnSync('gnustep-config', [flag], { encoding: 'utf8' }),
  );
  return asked.every(({ status }) => status === 0)
    ? asked.flatMap(({ stdout }) => stdout.trim().split(/\s+/))
    : undefined;
}

function build({ file, source }: SelfTestCase, flags: string[], folder: string, options: Options): string {
  const program = join(folder, file.replace(/\.\w+$/, ''));
  writeFileSync(join(folder, file), source);
  const args = [file, ...flags, '-g', '-O0', '-w', '-o', program];
  execFileSync(findCompiler(options.compilerPath, hostPlatform()), args, { cwd: folder, stdio: 'pipe' });
  return program;
}

/** What is wrong with the report, if anything. */
function judge({ kind, file, source }: SelfTestCase, { findings }: Report): string | undefined {
  const [finding] = findings;
  if (finding?.kind !== kind) return `expected ${kind ?? 'no finding'}, got ${finding?.message ?? 'none'}`;
  const has = (stack: Stack | undefined, mark: string) => {
    const line = source.split('\n').findIndex((text) => text.endsWith(`// ${mark}`)) + 1;
    return line === 0 || stack?.frames.some((frame) => frame.line === line && frame.file?.endsWith(file));
  };
  if (!has(finding?.access, 'used')) return 'the line of the use is not in its stack';
  return has(finding?.freed, 'freed') ? undefined : 'the line of the free is not in its stack';
}

async function* runCase(
  testCase: SelfTestCase,
  modes: Mode[],
  folder: string,
  options: Options,
): AsyncGenerator<Check> {
  const flags = testCase.file.endsWith('.m') ? foundationFlags() : [];
  if (!flags) {
    yield { status: 'note', name: testCase.name, detail: 'not run: GNUstep is not installed (libgnustep-base-dev).' };
    return;
  }
  let program: string | undefined;
  for (const { name, engine, run } of modes) {
    let problem: string | undefined;
    try {
      program ??= build(testCase, flags, folder, options);
      const result = await run({ program, args: [], options: { ...options, engine } });
      problem = 'failure' in result && result.failure ? messageOf(result.failure) : judge(testCase, result.report);
    } catch (error) {
      problem = messageOf(error).replace(/\s+/g, ' ');
    }
    yield { status: problem ? 'failed' : 'ok', name: `${testCase.name}, ${name}`, detail: problem ?? '' };
  }
}

/** Builds each built-in case, and runs it in each of the ways in which a program can be watched. */
export async function* selfTest(options: Options, { lacksPython = false } = {}): AsyncGenerator<Check> {
  const modes = MODES.filter(({ engine }) => !lacksPython || engine !== 'breakpoints');
  if (lacksPython) yield { status: 'note', name: 'breakpoints', detail: 'not run: this LLDB has no Python.' };
  const folder = mkdtempSync(join(tmpdir(), 'lldb-zombie-self-test-'));
  try {
    for (const testCase of SELF_TEST_CASES) yield* runCase(testCase, modes, folder, options);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
