// What lldb-dap is given in place of the user's configuration. All is in the form that every version reads.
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

/** A Simulator's app is started by simctl, and waits for LLDB to attach. */
export function simulatorArguments(config: Configuration, engine: EngineNeeds, pid: number): Attributes {
  const forLaunchOnly = { args: undefined, env: undefined, runInTerminal: undefined, console: undefined };
  const program = config.program?.path;
  return { ...shared(config, engine), ...forLaunchOnly, program, pid };
}

function wholeNumber(attributes: Attributes, name: string, maximum: number, rule: string): number | undefined {
  const value = attributes[name] ?? undefined;
  if (value === undefined) return undefined;
  if (/^\d+$/.test(String(value)) && Number(value) > 0 && Number(value) <= maximum) return Number(value);
  throw badAttribute(name, value, rule);
}

export function attachArguments(config: Configuration, engine: EngineNeeds): Attributes {
  const { attributes, program } = config;
  const pid = wholeNumber(attributes, 'pid', 2 ** 31, 'the id of a running process');
  const port = wholeNumber(attributes, 'gdb-remote-port', 65535, 'a port from 1 to 65535');
  const name = textAttribute(attributes, 'program');
  const base = { ...shared(config, engine), pid, 'gdb-remote-port': port, program: name && (program?.path ?? name) };
  if (pid || port || attributes['coreFile'] || listAttribute(attributes, 'attachCommands').length > 0) return base;
  if (!name) {
    const fix = 'Give pid, program, gdb-remote-port or attachCommands.';
    throw new UserError('The configuration does not say what to attach to.', fix, {
      type: 'open-launch-configuration',
    });
  }
  if (program) return base;
  // lldb-dap takes `program` for a file, and this is only a name.
  const attach = `process attach --name ${quoteForLldb(name)}${attributes['waitFor'] ? ' --waitfor' : ''}`;
  return { ...base, program: undefined, attachCommands: [attach] };
}

/** The commands among these arguments that the user did not give. */
export function ownCommands({ attributes }: Configuration, args: Attributes): string[] {
  return ['initCommands', 'attachCommands'].flatMap((name) => {
    const given = listAttribute(attributes, name);
    return listAttribute(args, name).filter((command) => !given.includes(command));
  });
}
