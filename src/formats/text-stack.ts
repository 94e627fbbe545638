import { plural } from '../core/analysis/wording';
import type { Frame, Stack } from '../core/finding';
import { nameOf, placeOf, userFrame } from '../core/frames';
import { tellingFrames } from '../core/telling-frames';
import type { Row, TextOptions } from './text-table';

const MOST_FRAMES = 6;
const MOST_LIBRARY_FRAMES = 5;
const LONGEST_NAME = 72;
const LONGEST_SOURCE_LINE = 110;

/** Calls that say no more than the row's label does. */
const PLAIN_CALL =
  /^(?:operator (?:new|delete)|NSAllocateObject$|objc_(?:msg|alloc)|[-+]\[NSObject (?:new|alloc\w*:?)\])/;

/** glibc has a strlen for each kind of processor, such as __strlen_avx2. */
const PROCESSOR_VARIANT = /^__([a-z]+)_(?:s?sse|avx|evex|erms|a?simd|sve|generic)\w*$/;

const clipped = (text: string, most: number) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);

/** Replaces what stands inside each outermost <…> and (…) with an ellipsis. */
function withoutArguments(name: string): string {
  let [depth, short] = [0, ''];
  for (const [token] of name.matchAll(/operator(?:\(\)|[-<>=]+)?|\(\)|./g)) {
    if (token === '>' || token === ')') depth--;
    const opens = token === '<' || token === '(';
    if (depth === 0) short += opens ? `${token}…` : token;
    if (opens) depth++;
  }
  return depth === 0 ? short : name;
}

/** A long C++ name loses its template arguments and parameters first. */
export function shortName(frame: Frame): string {
  const name = nameOf(frame);
  const isLongCpp = name.length > LONGEST_NAME / 2 && name.includes('::');
  return clipped(
    isLongCpp ? withoutArguments(name.replace(/\(anonymous namespace\)::|\[abi:\w+\]/g, '')) : name,
    LONGEST_NAME,
  );
}

export function frameRow(frame: Frame, options: TextOptions): Row {
  const place = options.fullPaths && frame.file ? [frame.file, frame.line].filter(Boolean).join(':') : placeOf(frame);
  return { text: shortName(frame), place };
}

export function sourceRows({ file, line, library }: Frame, options: TextOptions): Row[] {
  if (!file || !line || library) return [];
  const source = options.readSource?.(file)?.split(/\r\n?|\n/, line)[line - 1];
  const text = source?.replaceAll('\t', ' ').trim();
  return text ? [{ text: `  ${line} | ${clipped(text, LONGEST_SOURCE_LINE)}`, style: 'faint' }] : [];
}

/** The library call that the user's frame made: 'in strlen'. The frames inside that call are folded away. */
export function libraryCall(stack: Stack): string | undefined {
  const shown = userFrame(stack);
  const inner = stack.frames.slice(0, shown ? stack.frames.indexOf(shown) : 0);
  const called = inner.findLast((frame) => frame.function);
  const name = called ? shortName(called).replace(PROCESSOR_VARIANT, '$1') : inner.at(-1)?.module;
  return name && !PLAIN_CALL.test(name) ? `in ${name}` : undefined;
}

const moreFrames = (count: number): Row => ({ text: `… ${plural(count, 'more frame')}`, style: 'faint' });

/** The innermost frames, and the call that the user's frame made. Frames with no name are one row for each module. */
function libraryRows(inner: Frame[], options: TextOptions): Row[] {
  const isRepeat = (frame: Frame, before?: Frame) =>
    frame.function === before?.function && frame.module === before?.module;
  const distinct = inner.filter((frame, index) => index === 0 || !isRepeat(frame, inner[index - 1]));
  const rowsOf = (frames: Frame[]) => frames.map((frame) => frameRow(frame, options));
  if (distinct.length <= MOST_LIBRARY_FRAMES + 2) return rowsOf(distinct);
  const hidden = inner.length - MOST_LIBRARY_FRAMES - 1;
  return [...rowsOf(distinct.slice(0, MOST_LIBRARY_FRAMES)), moreFrames(hidden), ...rowsOf(distinct.slice(-1))];
}

export interface StackDetail {
  showThread: boolean;
  /** The library frames inside the user's are listed, not only named by the call that the user made. */
  showLibrary: boolean;
}

/** The user's innermost frame with its source line, then the user's frames that led there. */
export function stackRows(label: string, whole: Stack, detail: StackDetail, options: TextOptions): Row[] {
  const stack = detail.showLibrary ? { ...whole, frames: tellingFrames(whole) } : whole;
  const first = userFrame(stack);
  if (!first) return [];
  const inner = stack.frames.slice(0, stack.frames.indexOf(first));
  const outer = stack.frames.slice(inner.length + 1);
  const all = first.library ? outer : outer.filter((frame) => !frame.library);
  // A function that calls itself is shown once.
  const isRepeat = (frame: Frame, before = first) => nameOf(frame) === nameOf(before) && frame.line === before.line;
  const callers = all.filter((frame, index) => !isRepeat(frame, all[index - 1]));
  const called = libraryCall(whole);
  const library = detail.showLibrary && inner.length > (called ? 1 : 0) ? libraryRows(inner, options) : [];
  const remarks = [
    library.length === 0 && called,
    detail.showThread && stack.thread && `on ${threadName(stack.thread)}`,
  ];
  const rows: Row[] = [
    ...library,
    frameRow(first, options),
    ...sourceRows(first, options),
    ...callers.slice(0, MOST_FRAMES - 1).map((frame): Row => ({ ...frameRow(frame, options), style: 'faint' })),
  ];
  const hidden = all.length - Math.min(callers.length, MOST_FRAMES - 1);
  if (hidden > 1 || callers.length >= MOST_FRAMES) rows.push(moreFrames(hidden));
  return rows.map((row, index) => (index === 0 ? { ...row, label, remark: remarks.filter(Boolean).join(', ') } : row));
}

export function threadName(thread: string): string {
  return /^\d/.test(thread) ? `thread ${thread}` : thread;
}
