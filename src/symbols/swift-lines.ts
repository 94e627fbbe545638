// Swift gives line 0 to much of what it adds to a statement: reading a property, a release, the resuming of a function.
// Those are the very calls that findings stop in, so each gets the line of its neighbours in the same function.
import { isSwiftFile, isSwiftSymbol } from '../core/analysis/swift/names';
import type { Evidence } from '../core/evidence';
import { type Frame, hex } from '../core/finding';
import { findLldb } from '../host/find-lldb';
import type { Image } from './image';
import { readLines } from './line-readers';
import { runTool } from './run-tool';

interface ReadModule {
  module: { slide: string; app: boolean };
  image?: Image;
  code: number[];
  lines: Map<number, Frame[]>;
}

/** In bytes. The arguments of one call can take hundreds, all with no line. */
const STEPS = Array.from({ length: 80 }, (_, index) => (index < 32 ? 4 * (index + 1) : 8 * (index - 15)));
const MOST_PLACES = 200;
/** An allocator, a deallocator or an accessor that the compiler wrote has only the line of its declaration. */
const MAY_BE_IMPLICIT = /(?:f[CD]|v[gsMr]Z?)(?:\.resume\.\d+)?$/;

const RESUMES = /T[QY]\d+_$/;

/** Lines are kept from one look-up to the next, and only some look-ups know that a call was a release. They overrule. */
const completed = new WeakMap<Frame[], { lacking: Frame[]; isRelease: boolean }>();
const isSettled = (frames: Frame[], isRelease: boolean) =>
  completed.has(frames) && (!isRelease || completed.get(frames)?.isRelease);

const isSwiftCode = ({ function: name = '', file }: Frame) =>
  isSwiftSymbol(name) || isSwiftFile(file) || file?.endsWith('<compiler-generated>');

/** A function that is inlined into itself in this way is one whose name addr2line could not read. */
const lacksLine = (frame: Frame, frames: Frame[]) =>
  isSwiftCode(frame) && !frames.some((each) => each.function === frame.function && each.line);

/** The run-time addresses of the calls that released something. They end the statement before, and start none. */
function releasingCalls({ incidents, query, stacks }: Evidence): Set<bigint> {
  const blocks = [...incidents, ...(query ? [query] : [])].flatMap((each) => each.blocks);
  const releases = blocks.flatMap(({ history, freed }) => [
    ...(history?.events ?? []).filter(({ event }) => event === 'release'),
    ...(freed ? [freed] : []),
  ]);
  const late = incidents.flatMap(
    (each) => (each.type === 'message' && each.selector === 'swift_release' && each.access) || [],
  );
  const frames = [...new Set([...releases, ...late].map(({ stack }) => stack))].flatMap(
    (stack) => stacks[stack]?.frames ?? [],
  );
  return new Set(frames.map(({ address }) => BigInt(address) - 1n));
}

async function borrowLines({ module, image, code, lines }: ReadModule, releasing: Set<bigint>, lldbDapPath?: string) {
  const wanted = code
    .flatMap((address) => {
      const frames = lines.get(address) ?? [];
      const lacking = completed.get(frames)?.lacking ?? frames.filter((frame) => lacksLine(frame, frames));
      const isRelease = releasing.has(BigInt(address) + BigInt(module.slide));
      if (lacking.length === 0 || isSettled(frames, isRelease)) return [];
      const sign = isRelease ? -1 : 1;
      const near = [sign, -sign].flatMap((direction) => STEPS.map((step) => Math.max(address + direction * step, 0)));
      return [{ frames, lacking, isRelease, near }];
    })
    .slice(0, MOST_PLACES);
  if (!image || wanted.length === 0) return;
  const addresses = wanted.flatMap(({ near }) => near.map((address) => hex(BigInt(address))));
  const { path, format, arch, buildId } = image;
  const [answers = []] = (await readLines([{ path, format, arch, buildId, addresses }], lldbDapPath)) ?? [];
  for (const { frames, lacking, isRelease, near } of wanted) {
    const neighbours = answers
      .splice(0, near.length)
      .filter((each) => each.at(-1)?.function === frames.at(-1)?.function);
    if (isSettled(frames, isRelease)) continue;
    completed.set(frames, { lacking, isRelease });
    for (const frame of lacking) {
      const own = neighbours
        .flat()
        .filter((each) => each.function === frame.function && each.line && isSwiftFile(each.file));
      const isImplicit = MAY_BE_IMPLICIT.test(frame.function ?? '') && own.every(({ line }) => line === own[0]?.line);
      const found = isImplicit ? undefined : own[0];
      if (found) Object.assign(frame, { file: found.file, line: found.line });
    }
  }
}

/** A failed check's message is the name of an inlined function, which addr2line replaces with its caller's. */
async function nameFailedCheck({ module, image, lines }: ReadModule, pc: bigint, lldbDapPath?: string) {
  const address = pc - BigInt(module.slide);
  const [first, caller] = lines.get(Number(address)) ?? [];
  if (
    !image ||
    !first?.file?.endsWith('<compiler-generated>') ||
    !caller ||
    first.function !== lines.get(Number(address))?.at(-1)?.function
  )
    return;
  try {
    const args = ['--batch', '--no-lldbinit', '-o', `image lookup --address ${hex(address)}`, '--', image.path];
    const output = await runTool(findLldb(lldbDapPath), args, '');
    first.function = /(Swift runtime failure: .*) at \S*<compiler-generated>/.exec(output)?.[1] ?? first.function;
  } catch {
    // The crash is then told by its signal.
  }
}

/** The read of an unowned capture just after an await is given the await's line. Its own comes next. */
async function movePastAwait({ module, image, lines }: ReadModule, returnAddress: bigint, lldbDapPath?: string) {
  const address = returnAddress - BigInt(module.slide);
  const [frame] = lines.get(Number(address) - 1) ?? [];
  if (!image || !frame?.line || !RESUMES.test(frame.function ?? '')) return;
  const { path, format, arch, buildId } = image;
  const request = { path, format, arch, buildId, addresses: [hex(address)] };
  const next = (await readLines([request], lldbDapPath))?.[0]?.[0]?.[0];
  if (next?.line && next.function === frame.function && next.line > frame.line) frame.line = next.line;
}

export async function completeSwiftLines(
  modules: ReadModule[],
  evidence: Evidence,
  lldbDapPath?: string,
): Promise<void> {
  const own = modules.filter(
    ({ module, code, lines }) => module.app && code.some((each) => lines.get(each)?.some(isSwiftCode)),
  );
  if (own.length === 0) return;
  const traps = evidence.incidents.flatMap((each) =>
    each.type === 'fault' && /^SIG(?:ILL|TRAP)$/.test(each.fault.signal)
      ? (evidence.stacks[each.access?.stack ?? -1]?.frames[0] ?? [])
      : [],
  );
  const unownedReads = evidence.incidents.flatMap((each) => {
    const isUnowned = each.type === 'fault' && each.trap?.includes('unowned reference');
    const frames = isUnowned ? evidence.stacks[each.access?.stack ?? -1]?.frames : [];
    return frames?.find(({ module = -1 }) => evidence.modules[module]?.app) ?? [];
  });
  const releasing = releasingCalls(evidence);
  for (const module of own) {
    for (const { address } of traps) await nameFailedCheck(module, BigInt(address), lldbDapPath);
    for (const { address } of unownedReads) await movePastAwait(module, BigInt(address), lldbDapPath);
    await borrowLines(module, releasing, lldbDapPath);
  }
}
