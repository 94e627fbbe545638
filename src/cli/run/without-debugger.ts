import { writeSync } from 'node:fs';
import { isatty } from 'node:tty';
import { limitNotes } from '../../core/analysis/limits';
import { plural } from '../../core/analysis/wording';
import { UserError } from '../../core/errors';
import type { Report } from '../../core/finding';
import type { Options } from '../../core/options';
import { applySuppressions } from '../../formats/suppressions';
import { inspectProgram, type ProgramInfo } from '../../symbols/program';
import { buildRuntime } from '../../engines/runtime/build';
import { RuntimeSession } from '../../engines/runtime/session';
import { explainEvidence, loadSuppressions, mergeReports } from '../../symbols/explain';
import { FOUND_SOMETHING } from '../exit-codes';
import { type Ending, runChild } from './child';

export interface StandaloneRun {
  program: string;
  args: string[];
  options: Options;
}

export interface StandaloneResult {
  report: Report;
  /** The program's own, unless a finding could not be stored: that is 66, though the report does not have it. */
  exitCode: number;
}

const withNotes = (notes: string[]): Report => ({ schemaVersion: 1, findings: [], engine: 'runtime', notes });

/** With no debugger there is no other engine to fall back on, and an unwatched run must not pass for a clean one. */
function checkWatchable(name: string, program: ProgramInfo, { engine }: Options): void {
  const fix = 'Leave out --no-debugger, so that the breakpoint engine can watch it.';
  if (engine === 'breakpoints') throw new UserError('The breakpoint engine needs the debugger.', fix);
  const { os, arch } = program.platform;
  const obstacle = [
    program.static && 'is statically linked',
    program.setuid && 'is setuid or setgid',
    program.hardened && 'is hardened or restricted',
    (arch === 'i386' || arch === 'armv7') && 'is a 32-bit program',
    (os === 'ios' || os === 'simulator') && 'is built for a device or the Simulator',
  ].find(Boolean);
  if (obstacle) throw new UserError(`${name} ${obstacle}, so the runtime cannot be preloaded into it.`, fix);
}

export function sayCompiling(): void {
  if (isatty(2)) writeSync(2, 'lldb-zombie: building the runtime, which is done once\n');
}

export async function gather(session: RuntimeSession, ending: Ending, run: StandaloneRun): Promise<StandaloneResult> {
  const { loadedIn, limits, findings } = session.status();
  const reports: Report[] = [];
  // One at a time, so that processes which share a library share what was looked up in it.
  for (const each of session.evidence())
    reports.push(await explainEvidence(each, { lldbDapPath: run.options.lldbDapPath }));

  const notes = limitNotes(limits);
  const lost = session.lostFindings();
  if (lost > 0) notes.push(`${plural(lost, 'finding')} could not be stored, and went to standard error instead.`);
  if (ending.signal && findings === 0) notes.push(`The program was ended by ${ending.signal}.`);
  if (!loadedIn && !ending.signal && !limits.includes('sanitizer')) {
    const problem = `The runtime did not load into ${run.program}, so it was not watched.`;
    const fix = "See the loader's message above, and check that the cache folder is not mounted noexec.";
    if (findings === 0) throw new UserError(problem, fix);
    notes.push(problem);
  }
  return {
    report: { ...mergeReports([...reports, withNotes(notes)]), ...(loadedIn && { coverage: session.coverage() }) },
    exitCode: lost > 0 ? FOUND_SOMETHING : ending.exitCode,
  };
}

/** Runs a program with the runtime preloaded, and reports on it and on every process that it starts. */
export async function runWithoutDebugger(run: StandaloneRun): Promise<StandaloneResult> {
  const { options } = run;
  const program = inspectProgram(run.program);
  const start = (added: Record<string, string>) =>
    runChild(program.path, run.args, run.program, { ...process.env, ...added });
  checkWatchable(run.program, program, options);
  const suppressions = loadSuppressions(options.suppressions);
  if (program.sanitizer) {
    const note = `The program is built with ${program.sanitizer}, so it ran without LLDB Zombie's runtime. Freed memory was left to ${program.sanitizer}.`;
    return { report: { schemaVersion: 1, findings: [], notes: [note] }, exitCode: (await start({})).exitCode };
  }

  const { compilerPath } = options;
  const library = await buildRuntime({ compilerPath, platform: program.platform, onCompile: sayCompiling });
  // Whether a finding is suppressed is known only afterwards, and a suppressed one must not have ended the program.
  const keepGoing = options.keepGoing || suppressions.length > 0;
  const session = new RuntimeSession(library, { ...options, keepGoing }, 'no-debugger', program.sandbox);
  try {
    const { report, exitCode } = await gather(session, await start(session.environment(process.env)), run);
    return { report: applySuppressions(report, suppressions), exitCode };
  } finally {
    session.dispose();
  }
}
