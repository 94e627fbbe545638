import { basename } from 'node:path';
import type { ProgramInfo } from '../../symbols/program';
import { type Lldb, quoteForLldb, setBreakpoint } from '../lldb';

/** Apple's loader and glibc's, by the functions that are on the stack until the program starts. */
const IN_LOADER = /^(?:_dyld_start|dyld4::prepare|_dl_(?:start|init|main|sysdep_start)|dl_main)/;
const LOADER_DEPTH = 64;

/** Whether an attach has come so early that the runtime may still be on its way. */
export async function isStillLoading(lldb: Lldb): Promise<boolean> {
  const [first] = await lldb.threadIds();
  const frames = first === undefined ? [] : await lldb.frames(first, LOADER_DEPTH);
  const outermost = frames.at(-1);
  if (!outermost || frames.some(({ name }) => IN_LOADER.test(name))) return Boolean(outermost);
  // On Linux only the loader's own work starts in the loader.
  const module = await lldb.command(`image list --basename --address ${outermost.pc}`).catch(() => '');
  return /\bld-[\w-]+\.so/.test(module);
}

/**
 * Stops once where the loader has done its work and none of the program's own code has run. That is where the
 * runtime must be in place, and where another engine can still take over. Gives the breakpoint's id.
 */
export async function breakAfterLoading(lldb: Lldb, program?: ProgramInfo): Promise<number | undefined> {
  // The program may have been named by a link, such as /proc/1234/exe. LLDB lists it first, by the name that it knows.
  const listed = /^(?:\[ *0\] )?(.+?) *$/m.exec(await lldb.command('image list --basename'))?.[1];
  const file = quoteForLldb(listed ?? basename(program?.path ?? ''));
  const where =
    program?.entry === undefined
      ? '--name main --skip-prologue false'
      : `--shlib ${file} --address 0x${program.entry.toString(16)}`;
  return setBreakpoint(lldb, where);
}
