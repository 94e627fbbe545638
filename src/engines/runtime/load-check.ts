import type { Lldb } from '../engine';
import { quoteForLldb } from '../../adapter/launch/lldb-arguments';
import type { ProgramInfo } from '../../symbols/program';
import { basename } from 'node:path';

/**
 * Stops once where the loader has done its work and none of the program's own code has run. That is where the
 * runtime must be in place, and where another engine can still take over. Gives the breakpoint's id.
 */
export async function breakAfterLoading(lldb: Lldb, program?: ProgramInfo): Promise<number | undefined> {
  const file = program && quoteForLldb(basename(program.interpreter?.path ?? program.path));
  const where =
    program?.entry === undefined
      ? '--name main --skip-prologue false'
      : `--shlib ${file} --address 0x${program.entry.toString(16)}`;
  const id = /^Breakpoint (\d+)/m.exec(await lldb.command(`breakpoint set ${where}`))?.[1];
  return id ? Number(id) : undefined;
}
