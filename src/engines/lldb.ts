// What the engines may ask of LLDB. All that is written here works without LLDB's Python.
import { hex } from '../core/finding';

/** The LLDB that debugs the program. The user sees nothing of what is asked of it here. */
export interface Lldb {
  /** Runs a command and gives its output. Rejects when LLDB prints an error. */
  command(text: string): Promise<string>;
  hasPython(): Promise<boolean>;
  /**
   * Calls `name(debugger, argument)` in a module of scripts/lldb/, which is imported on first use.
   * The argument and the result travel as JSON, so addresses go as hex strings. An exception rejects.
   */
  call<Result>(module: string, name: string, argument?: unknown): Promise<Result>;
  /** Does the work with the program stopped. A running program is paused for it, and goes on afterwards. */
  whileStopped<Result>(work: () => Promise<Result>): Promise<Result>;
  /** As in the protocol. They need not be the kernel's: LLDB gives a Swift task an id of its own. */
  threadIds(): Promise<number[]>;
  /** The innermost frames of a thread. */
  frames(threadId: number, levels: number): Promise<{ name: string; pc: bigint; file?: string; line?: number }[]>;
}

const CALL_TIMEOUT_MICROSECONDS = 60_000_000;
const CALL_OPTIONS =
  '--language c --ignore-breakpoints true --unwind-on-error true --all-threads false --persistent-result false ' +
  `--format decimal --timeout ${CALL_TIMEOUT_MICROSECONDS}`;

/** One argument of an LLDB command. As in a shell, nothing is special between single quotes. */
export function quoteForLldb(text: string): string {
  return `'${text.replaceAll("'", `'"'"'`)}'`;
}

/** A C string in which nothing can mean anything to LLDB's command line. */
export function cString(text: string): string {
  return `"${[...Buffer.from(text)].map((byte) => `\\${byte.toString(8).padStart(3, '0')}`).join('')}"`;
}

/** `where` is in the words of `breakpoint set`. Gives the breakpoint's id. */
export async function setBreakpoint(lldb: Pick<Lldb, 'command'>, where: string): Promise<number | undefined> {
  return Number(/^Breakpoint (\d+)/m.exec(await lldb.command(`breakpoint set ${where}`))?.[1]) || undefined;
}

export async function hasSymbol(lldb: Pick<Lldb, 'command'>, name: string): Promise<boolean> {
  return (await lldb.command(`image lookup --symbol ${name}`).catch(() => '')).includes('Address:');
}

/** Makes commands read this thread's innermost frame. Gives the process's id, and LLDB's number for the thread. */
export async function selectThread(
  lldb: Pick<Lldb, 'command'>,
  threadId: number,
): Promise<{ pid: number; thread: number }> {
  const list = await lldb.command('thread list');
  const named = [...list.matchAll(/thread #(\d+): tid = (\w+)/g)].find(([, , id]) => Number(id) === threadId);
  const thread = Number((named ?? /thread #(\d+).*stop reason/.exec(list))?.[1]);
  await lldb.command(`thread select ${thread}`);
  await lldb.command('frame select 0');
  return { pid: Number(/^Process (\d+)/m.exec(list)?.[1]), thread };
}

/** Runs a C call that gives an int, on one thread, leaving no $0 behind and hitting no breakpoint. */
export async function callFunction(lldb: Pick<Lldb, 'command'>, expression: string): Promise<number> {
  const output = await lldb.command(`expression ${CALL_OPTIONS} -- ${expression}`);
  const result = /^\(int\) (?:\$\w+ = )?(-?\d+)\s*$/m.exec(output)?.[1];
  if (result === undefined) throw new Error(`LLDB could not run code in the program: ${output.trim()}`);
  return Number(result);
}

/** Gives fewer bytes, or nothing, where the memory ends. */
export async function readBytes(
  lldb: Pick<Lldb, 'command'>,
  address: bigint,
  length: number,
): Promise<Buffer | undefined> {
  const command = `memory read --force --format hex --size 1 --count ${length} ${hex(address)}`;
  const output = await lldb.command(command).catch(() => '');
  const bytes = [...output.matchAll(/^0x[0-9a-f]+:(.*)/gm)].flatMap(([, row = '']) => row.match(/0x\w\w\b/g) ?? []);
  return bytes.length > 0 ? Buffer.from(bytes.map(Number)) : undefined;
}
