import { join } from 'node:path';
import { findLldb } from '../../../src/host/find-lldb';
import { readCase } from '../../support/cases';
import { lineOf, ROOT, runProgram } from '../../support/programs';

export const ENGINE = ['--engine', 'breakpoints'];

export const source = (name: string) => join(__dirname, 'programs', name);

/** For `expectLocated`: a program that has markers, but no `// expect:` line. */
export function marked(path: string, ...markers: string[]) {
  const marks = Object.fromEntries(markers.map((marker) => [marker, lineOf(path, marker)]));
  return { name: path.split('/').at(-1), marks } as ReturnType<typeof readCase>;
}

/** Runs commands in plain LLDB, after the one import that the docs give. */
export async function inPlainLldb(lldbDapPath: string, commands: string[], program?: string) {
  const all = [`command script import "${join(ROOT, 'scripts/lldb/lldb_zombie')}"`, ...commands];
  const carryOn = ['-O', 'settings set interpreter.stop-command-source-on-error false'];
  const args = ['--no-lldbinit', '--no-use-colors', ...carryOn, ...all.flatMap((command) => ['-o', command])];
  const quit = ['-o', 'settings set auto-confirm true', '-o', 'quit'];
  const { stdout, stderr } = await runProgram(findLldb(lldbDapPath), [...args, ...quit, ...(program ? [program] : [])]);
  return (stdout + stderr).replaceAll('\r', '').replace(/0x[0-9a-f]{6,}/g, 'ADDRESS');
}
