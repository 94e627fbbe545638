// What lldb-dap is given in place of the user's configuration. All is in the form that every version reads.
import { basename } from 'node:path';
import { UserError } from '../../core/errors';
import { OPTION_NAMES } from '../../core/options';
import type { Engine } from '../../engines/engine';
import { quoteForLldb } from '../../engines/lldb';
import { type Attributes, badAttribute, type Configuration, listAttribute, textAttribute } from './configuration';

/**
 * lldb-dap sends one `stopped` event for each thread and then runs its stop commands, so the echo of this
 * comment says that no more are coming. The user's own stop commands are run apart, at the stops that they see.
 */
export const END_OF_STOP = '# lldb-zombie: end of stop';

/** `device process attach` returns before it has attached, and lldb-dap wants a process by then. */
const WAIT_FOR_ATTACH =
  'script import time; _ = any(lldb.debugger.GetSelectedTarget().GetProcess().GetState() == lldb.eStateStopped ' +
  'or time.sleep(0.1) for _ in range(1200))';

const untilAttached = (commands: string[]) =>
  commands.at(-1)?.startsWith('device process attach') ? [...commands, WAIT_FOR_ATTACH] : commands;

type EngineNeeds = Pick<Engine, 'initCommands'>;

function shared({ attributes, sourceMap, escapePrefix }: Configuration, engine: EngineNeeds): Attributes {
  const ours = new Set<string>([...OPTION_NAMES, 'simulator', 'device', 'lldbDapArgs', 'sourcePath']);
  return {
    ...Object.fromEntries(Object.entries(attributes).filter(([name]) => !ours.has(name) && !name.startsWith('__'))),
    sourceMap: sourceMap.length > 0 ? sourceMap : undefined,
    initCommands: [...(engine.initCommands ?? []), ...listAttribute(attributes, 'initCommands')],
    // Left out, it is empty in Swift 6.0's lldb-dap and a backtick in the others.
    commandEscapePrefix: escapePrefix,
    // The engine starts at this stop. The user sees it only if they asked for it.
    stopOnEntry: true,
    stopCommands: [END_OF_STOP],
  };
}

export function launchArguments(config: Configuration, engine: EngineNeeds, env: Record<string, string>): Attributes {
  const { program, args } = config;
  const { interpreter } = program ?? {};
  return {
    ...shared(config, engine),
    ...(program && { program: interpreter?.path ?? program.path }),
    args: interpreter ? [...interpreter.args, program?.path, ...args] : args,
    env: Object.entries({ ...config.env, ...env }).map(([name, value]) => `${name}=${value}`),
    runInTerminal: config.inTerminal || undefined,
  };
}

/** An app that simctl or devicectl has started waits for LLDB to attach. */
export function waitingAppArguments(
  config: Configuration,
  engine: EngineNeeds,
  way: { pid: number } | { attachCommands: string[] },
): Attributes {
  const how = 'pid' in way ? way : { attachCommands: untilAttached(way.attachCommands) };
  const forLaunchOnly = { args: undefined, env: undefined, runInTerminal: undefined, console: undefined };
  return { ...shared(config, engine), ...forLaunchOnly, program: config.program?.path, ...how };
}

function wholeNumber(attributes: Attributes, name: string, maximum: number, rule: string): number | undefined {
  const value = attributes[name] ?? undefined;
  if (value === undefined) return undefined;
  if (/^\d+$/.test(String(value)) && Number(value) > 0 && Number(value) <= maximum) return Number(value);
  throw badAttribute(name, value, rule);
}

function serverHost(attributes: Attributes): string {
  const host = textAttribute(attributes, 'gdb-remote-hostname') || 'localhost';
  if (/^[\w[][\w.:%[\]-]*$/.test(host)) return host;
  throw badAttribute('gdb-remote-hostname', host, "a host's name or address");
}

export function attachArguments(config: Configuration, engine: EngineNeeds): Attributes {
  const { attributes, program } = config;
  const pid = wholeNumber(attributes, 'pid', 2 ** 31, 'the id of a running process');
  const port = wholeNumber(attributes, 'gdb-remote-port', 65535, 'a port from 1 to 65535');
  const name = textAttribute(attributes, 'program');
  const noServer = { 'gdb-remote-port': undefined, 'gdb-remote-hostname': undefined };
  const base = { ...shared(config, engine), ...noServer, pid, program: name && (program?.path ?? name) };
  const commands = listAttribute(attributes, 'attachCommands');
  if (commands.length > 0) return { ...base, attachCommands: untilAttached(commands) };
  if (port && pid) throw badAttribute('pid', pid, 'either pid or gdb-remote-port');
  // Swift 6.0's lldb-dap passes over the attributes that name a server.
  if (port) return { ...base, attachCommands: [`gdb-remote ${serverHost(attributes)}:${port}`] };
  if (pid || attributes['coreFile']) return base;
  if (!name) {
    const fix = 'Give pid, program, gdb-remote-port or attachCommands.';
    throw new UserError('The configuration does not say what to attach to.', fix, {
      type: 'open-launch-configuration',
    });
  }
  // lldb-dap waits only for a process that starts later. CodeLLDB also takes one that is there, as SweetPad's may be.
  const takesExisting = attributes['waitFor'] && attributes['__includeExisting'];
  if (program && !takesExisting) return base;
  const wait = takesExisting ? ' --waitfor --include-existing' : attributes['waitFor'] ? ' --waitfor' : '';
  const attach = `process attach --name ${quoteForLldb(program ? basename(program.path) : name)}${wait}`;
  // lldb-dap takes `program` for a file, and it may be only a name.
  return { ...base, program: program?.path, waitFor: undefined, attachCommands: [attach] };
}

/** The commands among these arguments that the user did not give. */
export function ownCommands({ attributes }: Configuration, args: Attributes): string[] {
  return ['initCommands', 'attachCommands'].flatMap((name) => {
    const given = listAttribute(attributes, name);
    return listAttribute(args, name).filter((command) => !given.includes(command));
  });
}
