// On a Mac an .xctest bundle is a library, which Xcode's xctest loads. On Linux it is a program like any other.
import { existsSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { UserError } from '../../core/errors';
import { findTool } from '../../host/find-lldb';

export interface CommandLine {
  program: string;
  args: string[];
}

const refuse = (problem: string, fix: string) => new UserError(problem, fix, { type: 'open-launch-configuration' });

/** Any other program comes back as it is. */
export function throughTestRunner({ program, args }: CommandLine, cwd = process.cwd()): CommandLine {
  const bundle = resolve(cwd, program);
  if (!bundle.endsWith('.xctest') || !existsSync(bundle) || !statSync(bundle).isDirectory()) return { program, args };
  if (!existsSync(join(bundle, 'Contents'))) {
    const fix = 'Run `lldb-zombie run --no-debugger -- xcodebuild test …` with that destination.';
    throw refuse(`${program} is built for a Simulator or a device, where only xcodebuild starts tests.`, fix);
  }
  const runner = findTool('xctest');
  if (runner) return { program: runner, args: [...args, bundle] };
  throw refuse(
    `${program} is a test bundle, and xctest was not found.`,
    'Install Xcode and choose it with xcode-select. The Command Line Tools do not have xctest.',
  );
}
