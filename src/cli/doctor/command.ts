import type { Command } from 'commander';
import { version } from '../../../package.json';
import type { Check } from './checks';
import { printable } from '../../core/safe-text';
import { TOOL_FAILED } from '../exit-codes';
import { addOptionFlags, optionsFromFlags } from '../option-flags';

async function printAll(checks: AsyncIterable<Check>): Promise<Check[]> {
  const printed: Check[] = [];
  for await (const check of checks) {
    const { status, name, detail } = check;
    console.log(`${status.padEnd(9)}${name.padEnd(34)}${printable(detail)}`.trimEnd());
    printed.push(check);
  }
  return printed;
}

async function doctor(flags: Record<string, unknown>): Promise<void> {
  const options = optionsFromFlags(flags);
  console.log(`LLDB Zombie ${version}`);
  const { checkMachine, PYTHON_CHECK } = await import('./checks');
  const checks = await printAll(checkMachine(options));
  if (flags['selfTest']) {
    const { selfTest } = await import('./self-test');
    console.log('\nSelf-test');
    const lacksPython = checks.some(({ name, status }) => name === PYTHON_CHECK && status !== 'ok');
    checks.push(...(await printAll(selfTest(options, { lacksPython }))));
  }
  if (checks.some(({ status }) => status !== 'ok' && status !== 'note')) process.exitCode = TOOL_FAILED;
}

export function addDoctorCommand(cli: Command): void {
  const command = cli
    .command('doctor')
    .description('Say what was found on this machine, what is missing, and how to get it.')
    .option('--self-test', 'Also run small built-in cases, and print a result to paste into a bug report.');
  addOptionFlags(command, ['lldbDapPath', 'compilerPath']).action(doctor);
}
