// CodeLLDB's attributes, in lldb-dap's terms. Each step takes the attributes it knows and leaves the others.
import { UserError } from '../../core/errors';
import { printable } from '../../core/safe-text';
import type { Attributes, Conversion } from './convert';
import { parseEnvFile, splitWords } from './shell-text';

const ATTACHING =
  /^(?:gdb-remote|attach|device process attach|process (?:attach|connect)|(?:target create|file)\b.* (?:-c|--core)) /;
const STREAMS = { stdin: 'input', stdout: 'output', stderr: 'error' };
const CONSOLES: Attributes = { console: 'internalConsole', external: 'externalTerminal' };

/** These only change how CodeLLDB itself behaves, not how the program runs. */
const OF_NO_USE = ['expressions', 'sourceLanguages', 'breakpointMode', 'reverseDebugging', 'gracefulShutdown', 'cargo'];

const refuse = (problem: string, fix: string) => new UserError(problem, fix, { type: 'open-launch-configuration' });
const isObject = (value: unknown): value is Attributes => typeof value === 'object' && !!value && !Array.isArray(value);
const commands = (value: unknown): string[] => (Array.isArray(value) ? value.map(String) : []);

/** CodeLLDB's `lldb.launch.*` settings go before a configuration's lists, and under its maps. */
export function withCodeLldbDefaults(configuration: Attributes, defaults: Attributes): Attributes {
  const merged = Object.entries(defaults).flatMap(([name, fallback]) => {
    const own = configuration[name];
    if (Array.isArray(fallback) && Array.isArray(own) && name !== 'stdio') return [[name, [...fallback, ...own]]];
    if (isObject(fallback) && isObject(own)) return [[name, { ...fallback, ...own }]];
    return own === undefined && fallback !== null ? [[name, fallback]] : [];
  });
  return { ...configuration, ...Object.fromEntries(merged) };
}

function environment({ env, ...rest }: Attributes, envFileText: string): Attributes {
  const entries = Object.entries({ ...parseEnvFile(envFileText), ...(isObject(env) && env) });
  return entries.length > 0 ? { ...rest, env: entries.map(([name, value]) => `${name}=${value}`) } : rest;
}

/** A short list is filled up with its last item. */
function streamFiles(stdio: unknown): unknown[] {
  if (isObject(stdio)) return Object.keys(STREAMS).map((name) => stdio[name]);
  const files = [stdio].flat();
  return [0, 1, 2].map((index) => files[Math.min(index, files.length - 1)]);
}

/** lldb-dap before 22 has no `stdio`, but LLDB's settings do the same. They do not apply in a terminal. */
function streams({ stdio, terminal, console, ...rest }: Attributes): Attributes {
  if (rest['request'] !== 'launch') return rest;
  const files = streamFiles(stdio);
  const redirections = Object.values(STREAMS).flatMap((stream, index) => {
    const file = files[index];
    if (typeof file !== 'string' || file === '*') return [];
    if (printable(file) !== file || file.includes('`'))
      throw refuse(`LLDB cannot redirect to ${file}.`, 'Rename the file.');
    return [`settings set target.${stream}-path "${file}"`];
  });
  if (redirections.length > 0)
    return { ...rest, preRunCommands: [...redirections, ...commands(rest['preRunCommands'])] };
  if (rest['launchCommands']) return rest;
  return { ...rest, console: console ?? CONSOLES[String(terminal)] ?? 'integratedTerminal' };
}

/** CodeLLDB maps a folder to null to hide its source, which lldb-dap cannot do. */
function sourcePaths({ sourceMap, relativePathBase, ...rest }: Attributes): Attributes {
  const pairs = Object.entries(isObject(sourceMap) ? sourceMap : {}).filter(([, to]) => typeof to === 'string');
  if (relativePathBase) pairs.push(['.', relativePathBase]);
  return pairs.length > 0 ? { ...rest, sourceMap: pairs } : rest;
}

/** SweetPad wraps these in Python, and lets the app run on at once. lldb-dap needs it stopped. */
function deviceCommand(command: string): string {
  const inner = /^script lldb\.debugger\.HandleCommand\("(device [^"\\]*)"\)$/.exec(command)?.[1] ?? command;
  return inner.startsWith('device process attach') ? inner.replace(/ (?:--continue|-c)(?= |$)/, '') : inner;
}

/** After commands that attach, lldb-dap waits for a stop. SweetPad launches so on a device before iOS 17. */
function stoppingAtEntry(command: string): string {
  const [flags = ''] = command.split(' -- ');
  if (/ (?:-s|--stop-at-entry)(?: |$)/.test(flags)) return command;
  return command.replace(/^process launch(?= |$)/, '$& --stop-at-entry');
}

/** A plain `target create FILE` becomes `program`, so that the runtime can be preloaded. */
function target({ targetCreateCommands, processCreateCommands, ...rest }: Attributes): Attributes {
  const [toCreate, toStart] = [commands(targetCreateCommands), commands(processCreateCommands).map(deviceCommand)];
  const files = toCreate.map((command) => /^(?:target create|file) +([^-\s].*)/.exec(command)?.[1]);
  const index = files.findIndex((file) => file && splitWords(file).length === 1);
  const program = index < 0 ? rest['program'] : splitWords(files[index] ?? '')[0];
  const others = toCreate.filter((_, at) => at !== index);
  const attaches = [...toCreate, ...toStart].some((command) => ATTACHING.test(command));
  const request = attaches ? 'attach' : rest['request'];
  const converted = { ...rest, request, ...(program !== undefined && { program }) };
  if (toStart.length > 0 || attaches) {
    const all = [...others, ...(attaches ? toStart.map(stoppingAtEntry) : toStart)];
    // lldb-dap refuses a process id beside commands that attach.
    return { ...converted, ...('pid' in rest && { pid: undefined }), [`${request}Commands`]: all };
  }
  return others.length > 0
    ? { ...converted, preRunCommands: [...others, ...commands(rest['preRunCommands'])] }
    : converted;
}

function renamed({ args, pid, preTerminateCommands, ...rest }: Attributes): Attributes {
  return {
    ...rest,
    ...(args !== undefined && { args: typeof args === 'string' ? splitWords(args) : args }),
    ...(rest['waitFor'] === true && { __includeExisting: true }),
    ...(pid !== undefined && { pid: Number(pid) || pid }),
    ...(commands(preTerminateCommands).length > 0 && { terminateCommands: preTerminateCommands }),
  };
}

export function fromCodeLldb(given: Attributes, envFileText: string): Conversion {
  if (given['cargo'] && (!given['program'] || String(given['program']).includes('${cargo:'))) {
    throw refuse('Only CodeLLDB can ask Cargo for the program.', 'Build it, and give its path as "program".');
  }
  const attributes = sourcePaths(streams(target(renamed(environment(given, envFileText)))));
  const leftOut = [
    ...['cargo', 'reverseDebugging'].filter((name) => given[name]),
    ...(Array.isArray(given['stdio']) && given['stdio'].length > 3 ? ['the items of stdio after the third'] : []),
  ];
  for (const name of [...OF_NO_USE, 'envFile']) delete attributes[name];
  return { attributes, leftOut };
}
