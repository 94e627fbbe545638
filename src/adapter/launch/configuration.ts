// Reads a launch or attach configuration, and refuses one that cannot work before anything is started.
import { existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { UserError } from '../../core/errors';
import { type Options, resolveOptions } from '../../core/options';
import type { Platform } from '../../core/platform';
import { inspectProgram, type ProgramInfo } from '../../symbols/program';
import { throughTestRunner } from './test-bundle';

export type Attributes = Record<string, unknown>;

export interface Configuration {
  request: 'launch' | 'attach';
  /** As they were given. */
  attributes: Attributes;
  options: Options;
  /** Left out where LLDB commands or a process id stand for the program. */
  program?: ProgramInfo;
  platform: Platform;
  args: string[];
  /** What the user adds to the environment. */
  env: Record<string, string>;
  isCoreFile: boolean;
  isRemote: boolean;
  inTerminal: boolean;
  escapePrefix: string;
  /** Folders in the debug information, each with where it is now. */
  sourceMap: [string, string][];
}

export function badAttribute(name: string, value: unknown, rule: string): UserError {
  const problem = `${name} cannot be ${JSON.stringify(value)}.`;
  return new UserError(problem, `Give ${rule}.`, { type: 'open-launch-configuration' });
}

const isText = (value: unknown): value is string => typeof value === 'string' && !value.includes('\0');
const isScalar = (value: unknown) => isText(value) || typeof value === 'number' || typeof value === 'boolean';

export function textAttribute(attributes: Attributes, name: string): string | undefined {
  const value = attributes[name] ?? undefined;
  if (value === undefined || isText(value)) return value;
  throw badAttribute(name, value, 'a string');
}

export function listAttribute(attributes: Attributes, name: string): string[] {
  const value = attributes[name] ?? [];
  if (Array.isArray(value) && value.every(isScalar)) return value.map(String);
  throw badAttribute(name, value, 'a list of strings');
}

function readEnvironment(attributes: Attributes): Record<string, string> {
  const given = attributes['env'] ?? {};
  const entries = Array.isArray(given)
    ? listAttribute(attributes, 'env').map((entry) => /^([^=]*)=?(.*)$/s.exec(entry)?.slice(1) ?? [])
    : Object.entries(given).filter(([, value]) => value !== null);
  if (typeof given === 'object' && entries.every(([, value]) => isScalar(value))) {
    return Object.fromEntries(entries.map(([name, value]) => [name, String(value)]));
  }
  // Its values may be secrets, so they are not repeated.
  throw new UserError('env is not an environment.', 'Give an object of strings, or a list of NAME=VALUE.', {
    type: 'open-launch-configuration',
  });
}

function readSourceMap(attributes: Attributes): [string, string][] {
  const given = attributes['sourceMap'];
  const sourcePath = textAttribute(attributes, 'sourcePath');
  if (!given) return sourcePath ? [['.', sourcePath]] : [];
  const pairs: unknown[] = Array.isArray(given) ? given : typeof given === 'object' ? Object.entries(given) : [given];
  const isPair = (pair: unknown): pair is [string, string] =>
    Array.isArray(pair) && pair.length === 2 && pair.every(isText);
  if (pairs.every(isPair)) return pairs;
  throw badAttribute('sourceMap', given, 'pairs of folders, such as [["/build", "/src"]]');
}

function programToLaunch(path: string, attributes: Attributes, cwd: string): ProgramInfo | undefined {
  if (!existsSync(cwd) || !statSync(cwd).isDirectory()) throw badAttribute('cwd', cwd, 'a folder that exists');
  const nearby = path && [resolve(cwd, path), resolve(path)].find(existsSync);
  if (!nearby && listAttribute(attributes, 'launchCommands').length > 0) return undefined;
  return inspectProgram(nearby || path, cwd);
}

/** An attach needs no file, so one that cannot be read is no error. */
function programToAttach(attributes: Attributes): ProgramInfo | undefined {
  const path = textAttribute(attributes, 'program');
  try {
    return inspectProgram(path ? resolve(path) : `/proc/${Number(attributes['pid'])}/exe`);
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}

function namesServer(attributes: Attributes): boolean {
  const connects = (command: string) => /^[?!]*(?:gdb-remote|process connect|device) /.test(command);
  return Boolean(attributes['gdb-remote-port']) || listAttribute(attributes, 'attachCommands').some(connects);
}

export function hostPlatform(): Platform {
  return { os: process.platform === 'darwin' ? 'macos' : 'linux', arch: process.arch === 'arm64' ? 'arm64' : 'x86_64' };
}

export function readConfiguration(request: Configuration['request'], attributes: Attributes): Configuration {
  const options = resolveOptions(attributes);
  const cwd = resolve(textAttribute(attributes, 'cwd') ?? '');
  const given = { program: textAttribute(attributes, 'program') ?? '', args: listAttribute(attributes, 'args') };
  const { program: path, args } = request === 'launch' && given.program ? throughTestRunner(given, cwd) : given;
  const program = request === 'launch' ? programToLaunch(path, attributes, cwd) : programToAttach(attributes);
  const wantsTerminal = attributes['runInTerminal'] === true || /Terminal$/.test(String(attributes['console']));
  return {
    request,
    attributes,
    options: { ...options, suppressions: options.suppressions && resolve(cwd, options.suppressions) },
    program,
    platform: program?.platform ?? hostPlatform(),
    args,
    env: readEnvironment(attributes),
    isCoreFile: Boolean(attributes['coreFile']),
    isRemote: program?.platform.os === 'ios' || (request === 'attach' && namesServer(attributes)),
    inTerminal: request === 'launch' && wantsTerminal,
    escapePrefix: textAttribute(attributes, 'commandEscapePrefix') ?? '`',
    sourceMap: readSourceMap(attributes),
  };
}
