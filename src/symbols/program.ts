import { spawnSync } from 'node:child_process';
import { accessSync, constants, existsSync, readFileSync, statSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import which from 'which';
import { UserError } from '../core/errors';
import { readElf } from './binary/elf';
import { readMachO } from './binary/mach-o';
import type { BinaryTraits } from './binary/traits';
import { withFile } from './image';

/** For a script, the traits are those of its interpreter. */
export interface ProgramInfo extends BinaryTraits {
  /** The absolute path of the file to run: for a bundle, the executable inside it. */
  path: string;
  /** It runs as another user or group, so the loader ignores preloads. */
  setuid: boolean;
  /** For a script: the program in its #! line, and that line's argument. */
  interpreter?: { path: string; args: string[] };
  bundle?: { path: string; id?: string };
}

const MAX_INTERPRETER_DEPTH = 4;

const refuse = (problem: string, fix: string) => new UserError(problem, fix, { type: 'open-launch-configuration' });

/** A string from a bundle's Info.plist. Only Apple's plutil is at hand for the binary form. */
function plistString(path: string, key: string): string | undefined {
  if (!existsSync(path)) return undefined;
  const xml = new RegExp(`<key>${key}</key>\\s*<string>([^<&]*)</string>`).exec(readFileSync(path, 'utf8'));
  if (xml) return xml[1];
  const extracted = spawnSync('plutil', ['-extract', key, 'raw', '-o', '-', path], { encoding: 'utf8' });
  return extracted.status === 0 ? extracted.stdout.trim() : undefined;
}

function openBundle(path: string): Pick<ProgramInfo, 'path' | 'bundle'> {
  const isForMac = existsSync(join(path, 'Contents'));
  const plist = join(path, isForMac ? 'Contents' : '', 'Info.plist');
  const name = plistString(plist, 'CFBundleExecutable') ?? basename(path, '.app');
  const bundle = { path, id: plistString(plist, 'CFBundleIdentifier') };
  return { path: join(path, isForMac ? 'Contents/MacOS' : '', name), bundle };
}

function can(path: string, mode: number): boolean {
  try {
    accessSync(path, mode);
    return true;
  } catch {
    return false;
  }
}

function checkRunnable(path: string, given: string): void {
  if (!existsSync(path)) throw refuse(`The program ${given} does not exist.`, 'Build it first, or correct its path.');
  if (statSync(path).isDirectory()) throw refuse(`${given} is a folder.`, 'Give the path of the program itself.');
  if (!statSync(path).isFile() || !can(path, constants.X_OK)) {
    throw refuse(`${given} is not executable.`, 'Give the built program, or make it executable with chmod +x.');
  }
  if (!can(path, constants.R_OK)) throw refuse(`${given} cannot be read.`, 'Make it readable with chmod +r.');
}

function readTraits(path: string): BinaryTraits | { shebang: string[] } | undefined {
  return withFile(path, (read) => {
    const shebang = /^#![ \t]*([^ \t\n]+)[ \t]*([^\n]*)/.exec(read(0, 256).toString());
    return shebang ? { shebang: shebang.slice(1) } : (readElf(read) ?? readMachO(read));
  });
}

function isSetuid(path: string): boolean {
  const { mode, uid, gid } = statSync(path);
  return ((mode & 0o4000) !== 0 && uid !== process.getuid?.()) || ((mode & 0o2000) !== 0 && gid !== process.getgid?.());
}

function inspectFile(path: string, given: string, cwd: string, depth: number): ProgramInfo {
  checkRunnable(path, given);
  const traits = readTraits(path);
  if (!traits || depth > MAX_INTERPRETER_DEPTH) {
    throw refuse(`${given} is not a program.`, 'Give a built program, or a script whose first line starts with #!.');
  }
  if (!('shebang' in traits)) return { ...traits, path, setuid: isSetuid(path) };
  const [name = '', argument = ''] = traits.shebang;
  const inner = inspectFile(resolve(cwd, name), `${name}, named in the first line of ${given},`, cwd, depth + 1);
  const args = [...(inner.interpreter ? [...inner.interpreter.args, inner.path] : []), argument.trim()].filter(Boolean);
  return { ...inner, path, interpreter: { path: inner.interpreter?.path ?? inner.path, args } };
}

/** A bare name is looked for on PATH, as a shell does, and then in `cwd`. */
export function inspectProgram(path: string, cwd = process.cwd()): ProgramInfo {
  if (!path) throw refuse('No program was given.', 'Give the path of the program to run.');
  const found = resolve(cwd, (!path.includes('/') && which.sync(path, { nothrow: true })) || path);
  if (found.endsWith('.app') && existsSync(found) && statSync(found).isDirectory()) {
    const inside = openBundle(found);
    return { ...inspectFile(inside.path, inside.path, cwd, 0), ...inside };
  }
  return inspectFile(found, path, cwd, 0);
}
