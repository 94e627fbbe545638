import { UserError } from '../../core/errors';
import { fromCodeLldb } from './convert-codelldb';

export type Attributes = Record<string, unknown>;

export interface Conversion {
  attributes: Attributes;
  /** The attributes that could not be carried over. */
  leftOut: string[];
}

/** LLVM's extension under its present and its former name, and CodeLLDB. */
export const CONVERTIBLE_TYPES = ['lldb-dap', 'lldb-vscode', 'lldb'];

/** vscode-swift's and SweetPad's. Each extension turns its own into one of the above, after the task that builds. */
export const LATE_TYPES = ['swift', 'sweetpad-lldb'];

/** These tell LLVM's extension how to start or reach its adapter. The rest go to lldb-dap as they are. */
function fromLldbDap({ debugAdapterExecutable, debugAdapterArgs, ...attributes }: Attributes): Conversion {
  const leftOut = Object.keys(attributes).filter((name) => name.startsWith('debugAdapter'));
  for (const name of leftOut) delete attributes[name];
  const hasArgs = Array.isArray(debugAdapterArgs) && debugAdapterArgs.length > 0;
  // The arguments are for that executable, which may be xcrun or swiftly, and not for one that replaces it.
  if (hasArgs && !attributes['lldbDapPath']) attributes['lldbDapArgs'] = debugAdapterArgs;
  if (debugAdapterExecutable) attributes['lldbDapPath'] ??= debugAdapterExecutable;
  return { attributes, leftOut };
}

/** Turns a configuration that was written for the debugger `type` into one of ours. */
export function convert(type: unknown, attributes: Attributes, envFileText = ''): Conversion {
  if (LATE_TYPES.includes(String(type)) && !attributes['program'] && !attributes['pid']) {
    throw new UserError(
      `No extension has resolved this "${String(type)}" configuration.`,
      `Install or enable ${type === 'swift' ? 'the Swift extension' : 'SweetPad'}, or give the program's path as "program".`,
      { type: 'open-launch-configuration' },
    );
  }
  return type === 'lldb' ? fromCodeLldb(attributes, envFileText) : fromLldbDap(attributes);
}
