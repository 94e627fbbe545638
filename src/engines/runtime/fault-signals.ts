import type { Lldb } from '../lldb';

const SIGNALS = 'SIGSEGV SIGBUS SIGILL SIGFPE SIGABRT';

/** The runtime's own handler sees them first. */
export async function passFaults(lldb: Lldb): Promise<void> {
  await lldb.command(`process handle --pass true --stop false --notify false ${SIGNALS}`);
}

/** As LLDB does by itself. */
export async function stopAtFaults(lldb: Lldb): Promise<void> {
  await lldb.command(`process handle --pass true --stop true --notify true ${SIGNALS}`);
}
