// npm run lint: the linters on all code, and the type checkers on the source.
import { execFileSync } from 'node:child_process';
import { compileFlags, sourceFiles } from '../src/engines/runtime/compile-command';
import { runCommand } from './run-command';
import { installSystemPackages, TO_LINT } from './setup/system-packages';

installSystemPackages(TO_LINT);

function filesLike(...patterns: string[]): string[] {
  const args = ['ls-files', '--cached', '--others', '--exclude-standard', '-z', ...patterns];
  return execFileSync('git', args, { encoding: 'utf8' }).split('\0').filter(Boolean);
}

const runtime = sourceFiles({ os: 'linux' });
const productC = [...runtime, ...filesLike('scripts/lldb/*.c')];
const strictC = [...compileFlags(), '-Wall', '-Wextra', '-Werror'];

// The tests' C and Objective-C programs are wrong on purpose, so they are left out.
const CHECKS: string[][] = [
  ['node_modules/.bin/prettier', '--check', '--log-level', 'warn', '.'],
  ['node_modules/.bin/eslint', '--max-warnings', '0', '.'],
  ['node_modules/.bin/tsc'],
  ['node_modules/.bin/tsx', 'scripts/lint/check-includes.ts', 'src/runtime'],
  ['clang-format-19', '--dry-run', '--Werror', ...filesLike('src/runtime/*.[ch]', 'scripts/lldb/*.c')],
  ...['gcc', 'clang-19', 'aarch64-linux-gnu-gcc'].map((cc) => [cc, '-fsyntax-only', ...strictC, ...productC]),
  ['clang-tidy-19', '--quiet', ...productC, '--', ...strictC, '-fno-caret-diagnostics'],
  ['/usr/bin/python3', '-m', 'flake8', '--max-line-length', '120', ...filesLike('*.py')],
  ['/usr/bin/python3', '-m', 'mypy', '--strict', '--ignore-missing-imports', 'scripts/lldb'],
  ['shellcheck', '.ci/run', ...filesLike('*.sh')],
];

const failed = CHECKS.filter(([command = '', ...args]) => runCommand(command, args) !== 0);
for (const check of failed) console.error(`Failed: ${check.slice(0, 3).join(' ')}`);
console.error(`${CHECKS.length - failed.length} of ${CHECKS.length} checks are clean.`);
process.exitCode = failed.length > 0 ? 1 : 0;
