// A module that saves seconds at each stop of a GNUstep program. scripts/lldb/lldb_zombie/gnustep_marker.py says how.
// Failures are passed over here, because an LLDB with no Python is only slower.
import type { Lldb } from './lldb';
import type { ProgramInfo } from '../symbols/program';

const MODULE = 'zombie_breakpoints';

export const isGnustepMarker = (moduleName = ''): boolean => moduleName.startsWith('gnustep-marker-');

/** The slow part, which can be done while the program's libraries load. */
export async function prepareGnustepMarker(lldb: Lldb, program?: ProgramInfo): Promise<void> {
  if (program?.gnuObjectiveC) await lldb.call('zombie_bridge', 'load', MODULE).catch(() => {});
}

export async function addGnustepMarker(lldb: Lldb, program?: ProgramInfo): Promise<void> {
  if (program?.gnuObjectiveC) await lldb.call(MODULE, 'speed_up_gnustep').catch(() => {});
}
