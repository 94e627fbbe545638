// How faults get past LLDB to the runtime's handler.
import type { Platform } from '../../core/platform';
import type { Lldb } from '../lldb';

const SIGNALS = 'SIGSEGV SIGBUS SIGILL SIGFPE SIGABRT';

/** Turns these into signals, so that the runtime's handler sees them first. */
const MACH_EXCEPTIONS_AS_SIGNALS =
  'settings set platform.plugin.darwin.ignored-exceptions EXC_BAD_ACCESS|EXC_BAD_INSTRUCTION|EXC_ARITHMETIC';

export const initCommandsFor = ({ os }: Platform): string[] => (os === 'linux' ? [] : [MACH_EXCEPTIONS_AS_SIGNALS]);

/** The runtime's own handler sees them first. */
export async function passFaults(lldb: Lldb): Promise<void> {
  await lldb.command(`process handle --pass true --stop false --notify false ${SIGNALS}`);
}

/** As LLDB does by itself. */
export async function stopAtFaults(lldb: Lldb): Promise<void> {
  await lldb.command(`process handle --pass true --stop true --notify true ${SIGNALS}`);
}
