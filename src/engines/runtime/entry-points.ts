// The functions that the runtime exports for a debugger, in src/runtime/entry. None takes a lock.
import { hex } from '../../core/finding';
import { callFunction, cString, hasSymbol, type Lldb } from '../lldb';

const PREFIX = 'lldb_zombie_debugger_';

async function call(lldb: Lldb, name: string, type: string, argument: string): Promise<boolean> {
  return (await callFunction(lldb, `((int (*)(${type}))${PREFIX}${name})(${argument})`)) === 1;
}

/** The runtime calls it with the text of its report and that text's length, at each new finding. */
export const REPORT_FUNCTION = `${PREFIX}report`;

export const hasRuntime = (lldb: Lldb): Promise<boolean> => hasSymbol(lldb, `${PREFIX}attach`);

/** Says whether the process could reach the folder's shared page. */
export const joinSession = (lldb: Lldb, folder: string): Promise<boolean> =>
  call(lldb, 'attach', 'const char *', cString(folder));

export const leaveSession = (lldb: Lldb): Promise<boolean> => call(lldb, 'detach', 'void', '');

/** Says whether the block was closed until now. */
export const openBlock = (lldb: Lldb, address: bigint): Promise<boolean> =>
  call(lldb, 'open', 'unsigned long', hex(address));

export const closeBlock = (lldb: Lldb, address: bigint): Promise<boolean> =>
  call(lldb, 'close', 'unsigned long', hex(address));
