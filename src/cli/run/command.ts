import { type Command, Option } from 'commander';
import { FOUND_SOMETHING, TOOL_FAILED } from '../exit-codes';
import { addOptionFlags, optionsFromFlags } from '../option-flags';
import { addOutputFlags, checkOutput, type OutputFlags, writeReport } from '../output';

type RunFlags = OutputFlags & { debugger: boolean; failOn: 'any' | 'memory' } & Record<string, unknown>;

async function run(program: string, args: string[], flags: RunFlags): Promise<void> {
  const request = { program, args, options: optionsFromFlags(flags) };
  checkOutput(flags);
  const result = await (await import('./start')).startRun(request, { withDebugger: flags.debugger });
  const hasFindings = result.report.findings.length > 0;
  const { failure } = result;
  // What was found before a failure is kept. An empty report would pass for a clean run.
  if (hasFindings || !failure) await writeReport(result.report, flags, process.stderr);
  if (failure) throw failure;
  const fails = result.report.findings.some(({ kind }) => flags.failOn === 'any' || kind !== 'crash');
  process.exitCode = fails ? FOUND_SOMETHING : result.exitCode;
}

export function addRunCommand(cli: Command): void {
  const command = cli
    .command('run')
    .description('Run a program, and report each use of a dead object or of freed memory.')
    .usage('[options] -- PROGRAM [ARGS...]')
    .argument('<program>', 'The program, by its path or its name on PATH.')
    .argument('[args...]', 'Its arguments.')
    .passThroughOptions()
    .option('--no-debugger', 'Run it without LLDB in control. The runtime catches the fault itself.')
    .addOption(
      new Option('--fail-on <findings>', 'With memory, a plain crash is reported but does not change the exit code.')
        .choices(['any', 'memory'])
        .default('any'),
    )
    .addHelpText(
      'after',
      `\nExits with ${FOUND_SOMETHING} when there are findings, with ${TOOL_FAILED} when lldb-zombie itself fails, ` +
        "and otherwise with the program's own code.",
    );
  addOptionFlags(addOutputFlags(command)).action(run);
}
