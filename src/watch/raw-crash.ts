// A crash that no runtime caught, read from the stopped thread.
import { readFileSync } from 'node:fs';
import { constants } from 'node:os';
import type { Evidence, Fault, Incident } from '../core/evidence';
import type { Platform } from '../core/platform';
import type { Lldb } from '../engines/engine';
import type { StopCause } from '../adapter/watch/stop-text';

/** Whether a signal is in one of the sets that Linux lists for a process. False where there is no such list. */
export function isInSignalSet(pid: number, set: 'SigCgt' | 'SigIgn' | 'SigPnd' | 'ShdPnd', signal: string): boolean {
  try {
    const mask = new RegExp(`^${set}:\\s*(\\w+)`, 'm').exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1];
    const number = constants.signals[signal as NodeJS.Signals];
    return ((BigInt(`0x${mask}`) >> BigInt(number - 1)) & 1n) === 1n;
  } catch {
    return false;
  }
}

export async function readFault(lldb: Lldb, threadId: number, cause: StopCause): Promise<Fault> {
  type Machine = Pick<Fault, 'registers' | 'instruction' | 'stackOverflow'> & { localPid?: number };
  const argument = { threadId, address: cause.address };
  const { localPid, ...machine } = await lldb.call<Machine>('zombie_inspect', 'fault', argument);
  return { ...cause, ...machine, handled: localPid ? isInSignalSet(localPid, 'SigCgt', cause.signal) : false };
}

export async function crashEvidence(lldb: Lldb, threadId: number, fault: Fault, platform: Platform): Promise<Evidence> {
  type Place = Pick<Evidence, 'process' | 'modules'> & { stack: Evidence['stacks'][number]; thread: number };
  const { process, modules, stack, thread } = await lldb.call<Place>('zombie_inspect', 'stack', { threadId });
  const incident: Incident = { type: 'fault', fault, count: 1, access: { stack: 1, thread }, blocks: [] };
  return { process, platform, modules, stacks: { 1: stack }, incidents: [incident], limits: [] };
}
