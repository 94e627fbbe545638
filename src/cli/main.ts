import { Command, CommanderError } from 'commander';
import { version } from '../../package.json';
import { messageOf } from '../core/errors';
import { printable } from '../core/safe-text';
import { addDapCommand } from './dap';
import { addDecodeCommand } from './decode';
import { addDoctorCommand } from './doctor/command';
import { addEnvironmentCommand } from './environment';
import { TOOL_FAILED } from './exit-codes';
import { addLspCommand } from './lsp';
import { addPackCommand } from './pack/command';
import { addRunCommand } from './run/command';

const cli = new Command('lldb-zombie')
  .description('Stops a program when it touches a dead object or freed memory, and says whose mistake it was.')
  .version(version)
  .enablePositionalOptions()
  .showHelpAfterError('Add --help to see what can be given.')
  .exitOverride();

for (const add of [
  addRunCommand,
  addDecodeCommand,
  addPackCommand,
  addEnvironmentCommand,
  addDapCommand,
  addLspCommand,
  addDoctorCommand,
]) {
  add(cli);
}

cli.parseAsync().catch((error: unknown) => {
  // Commander has printed its own message, or the help.
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : TOOL_FAILED;
    return;
  }
  console.error(`lldb-zombie: ${messageOf(error).split('\n').map(printable).join('\n')}`);
  process.exitCode = TOOL_FAILED;
});
