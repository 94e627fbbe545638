// Tells the runtime's own stop from others. LLDB's id of a thread need not be the kernel's, so ids only break a tie.
import type { Evidence, Incident } from '../../core/evidence';
import type { Stop } from '../engine';
import type { Lldb } from '../lldb';

/** LLDB's expressions run from memory that is in no module. So does a JIT's code, so this alone proves nothing. */
export function mayBeOfExpression({ stacks }: Evidence, { access }: Incident): boolean {
  return Boolean(access && stacks[access.stack]?.frames.some(({ module }) => module === undefined));
}

/** Whether this thread is the one that has announced a stop for the incident, if that could be stored. */
export async function isStopFor(
  lldb: Lldb,
  stop: Stop,
  announced: { kernelThread: number; evidence?: Evidence },
): Promise<boolean> {
  const { kernelThread, evidence } = announced;
  const hasSameId = stop.threadId === kernelThread;
  if (!hasSameId && (await lldb.threadIds()).includes(kernelThread)) return false;
  if (stop.signal === 'SIGTRAP') return true;

  const incident = evidence?.incidents.at(-1);
  // LLDB calls the trap a breakpoint or a step when it arrives where one is due, so the reason is no guide.
  if (hasSameId && !(evidence && incident && mayBeOfExpression(evidence, incident))) return true;
  if (incident?.type !== 'fault') return false;
  const { rip, pc = rip } = incident.fault.registers;
  const [top] = await lldb.frames(stop.threadId, 1);
  return pc !== undefined && top?.pc === BigInt(pc);
}
