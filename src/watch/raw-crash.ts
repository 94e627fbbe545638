// A crash that no runtime caught, read from the stopped thread with LLDB's commands.
import { readFileSync } from 'node:fs';
import { constants } from 'node:os';
import { basename } from 'node:path';
import type { Evidence, Fault, Incident, Location, Module } from '../core/evidence';
import { hex } from '../core/finding';
import type { EngineContext } from '../engines/engine';
import { type Lldb, readBytes, selectThread } from '../engines/lldb';

export type StopCause = Pick<Fault, 'signal' | 'exceptionType' | 'address'>;

export const CRASH_SIGNALS = ['SIGSEGV', 'SIGBUS', 'SIGILL', 'SIGFPE', 'SIGABRT', 'SIGTRAP'];

const MAX_FRAMES = 128;
const MAX_INSTRUCTION_BYTES = 15;
const PAGE = 1n << 12n;
const STACK_OVERFLOW_REACH = 1n << 16n;
const SYSTEM_MODULE = /^(?:\/lib|\/usr\/lib|\/System\/|\/Library\/Developer\/|\[)|\/RuntimeRoot\//;
const REGISTER = /^ *(r(?:[a-d]x|[sd]i|[bsi]p|\d+)|x\d+|fp|lr|sp|pc) = (0x[0-9a-f]+)/gm;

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

/** A remote process may have the id of one of this machine's. */
function isLocal(pid: number, executable: string): boolean {
  try {
    return readFileSync(`/proc/${pid}/maps`, 'utf8').includes(`/${basename(executable)}`);
  } catch {
    return false;
  }
}

async function readFault(lldb: Lldb, cause: StopCause): Promise<Fault> {
  const values = [...(await lldb.command('register read')).matchAll(REGISTER)];
  const registers = Object.fromEntries(values.map(([, name = '', value = 0]) => [name, hex(BigInt(value))]));
  const { rip = 0, rsp = 0, pc = rip, sp = rsp } = registers;
  const instruction = (await readBytes(lldb, BigInt(pc), MAX_INSTRUCTION_BYTES))?.toString('hex') ?? '';
  const aboveStack = cause.address === undefined ? undefined : BigInt(cause.address) - BigInt(sp);
  const stackOverflow = aboveStack === undefined ? undefined : -STACK_OVERFLOW_REACH < aboveStack && aboveStack < PAGE;
  return { ...cause, registers, instruction, stackOverflow, handled: false };
}

/** The addresses that the runtime would have recorded. Inlined frames share theirs with the frames that follow. */
export function addressesIn(backtrace: string): bigint[] {
  const frames = [...backtrace.matchAll(/^[ *]*frame #\d+: (0x[0-9a-f]+)(.*)/gm)];
  return frames
    .filter(([line], index) => !line.includes('[artificial]') && !frames[index - 1]?.[0].includes('[inlined]'))
    .map(([, pc = 0]) => BigInt(pc));
}

async function moduleAt(lldb: Lldb, where: string): Promise<Omit<Module, 'app'> | undefined> {
  const listing = await lldb.command(`image list --offset --fullpath ${where}`).catch(() => '');
  const [, slide, path] = /^(?:\[ *\d+\])? *(0x[0-9a-f]+) (.+?)(?:\(0x[0-9a-f]+\))?$/m.exec(listing) ?? [];
  return slide && path ? { path, slide: hex(BigInt(slide)) } : undefined;
}

/** Gives nothing where the program has a handler of its own for the signal. */
export async function crashEvidence(
  { lldb, platform, program }: EngineContext,
  threadId: number,
  cause: StopCause,
): Promise<Evidence | undefined> {
  const { pid, thread } = await selectThread(lldb, threadId);
  const executable = (await moduleAt(lldb, ''))?.path ?? '';
  // A sanitizer's handler only prints its report and ends the program, perhaps with a second signal.
  if (!program?.sanitizer && isLocal(pid, executable) && isInSignalSet(pid, 'SigCgt', cause.signal)) return undefined;

  const fault = await readFault(lldb, cause);
  const addresses = addressesIn(await lldb.command(`thread backtrace --count ${MAX_FRAMES + 1}`));
  const modules: Module[] = [];
  const frames: Location[] = [];
  for (const address of addresses.slice(0, MAX_FRAMES)) {
    const found = await moduleAt(lldb, `--address ${hex(address)}`);
    if (found && !modules.some(({ path }) => path === found.path)) {
      modules.push({ ...found, app: found.path === executable || !SYSTEM_MODULE.test(found.path) });
    }
    frames.push({ address: hex(address), module: found && modules.findIndex(({ path }) => path === found.path) });
  }
  const stack = { frames, exact: true, truncated: addresses.length > MAX_FRAMES };
  const incident: Incident = { type: 'fault', fault, count: 1, access: { stack: 1, thread }, blocks: [] };
  const process = { name: basename(executable), pid };
  return { process, platform, modules, stacks: { 1: stack }, incidents: [incident], limits: [] };
}
