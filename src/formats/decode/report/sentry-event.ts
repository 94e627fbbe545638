// The JSON of an event, as Sentry's page offers it.
import { type Crash, emptyCrash, type PlacedFrame, placeInImage } from '../../../core/decode/crash';
import { hex } from '../../../core/finding';
import { baseName } from '../../../core/frames';
import { readStopLine } from '../log/stop-lines';
import { readCue } from '../stack/sources';
import { familyOf, isSystemCode } from '../stack/system-code';
import { tidy } from '../text/clean-line';
import type { JsonLines } from './json-lines';
import type { JsonNode } from './json-tree';

export const SENTRY_EVENT_KEY = /"event_id" ?: ?"[\da-f]{32}"|"exception": ?\{(?:$| ?"values")/;

const LONGEST_VALUE = 4096;

function readFrame(node: JsonNode, images: JsonNode[]): PlacedFrame {
  const [name, path] = [node.get('function').text, node.get('package').text];
  const [file, line] = [node.get('filename').text, node.get('lineno').number];
  const [address, base] = [node.get('instruction_addr').integer, node.get('image_addr').integer];
  const image = base === undefined ? undefined : images.find((each) => each.get('image_addr').integer === base);
  const uuid = image?.get('debug_id').text;
  const frame: PlacedFrame = {
    ...(name && !name.startsWith('<') && { function: name }),
    ...(file && line && { file, line }),
    ...(path && { module: baseName(path) }),
    ...(address !== undefined && { pc: hex(address) }),
    ...(uuid && address && base && { image: placeInImage(uuid, address - base) }),
  };
  return isSystemCode(frame, path) ? { ...frame, library: true } : frame;
}

/** Gives nothing for an event that is no native crash. */
export function readSentryEvent(root: JsonNode, source: JsonLines): Crash | undefined {
  const exception = root.get('exception', 'values').items.at(-1);
  const type = exception?.get('type').text ?? '';
  const mechanism = exception?.get('mechanism');
  const isFault = /^(?:EXC_|SIG)[A-Z_]+$/.test(type);
  if (!exception || (!isFault && mechanism?.get('type').text !== 'nsexception')) return undefined;
  const value = tidy(exception.get('value').text?.slice(0, LONGEST_VALUE) ?? '');
  const { line } = source.placeOf(exception.offset);
  const thread = root.get('threads', 'values').items.find((each) => each.get('crashed').isTrue);
  const stack = [exception, thread].map((each) => each?.get('stacktrace', 'frames').items).find((some) => some?.length);
  const images = root.get('debug_meta', 'images').items;
  // Sentry lists the outermost frame first.
  const frames = (stack ?? [])
    .map((node) => ({ frame: readFrame(node, images), ...source.placeOf(node.offset) }))
    .reverse();
  const { address, stackOverflow, protectedMemory, unreadableFile } = {
    ...readStopLine(value, line),
    ...readCue(value)?.stop,
  };
  const signal = type.startsWith('SIG') ? type : mechanism?.get('meta', 'signal', 'name').text;
  return {
    ...emptyCrash('json-report', source.firstLine),
    lastLine: source.lastLine,
    exceptionLine: line,
    exception: isFault ? { type: type.startsWith('EXC_') ? type : undefined, signal } : {},
    uncaught: isFault ? undefined : type,
    apple: root.get('platform').text === 'cocoa' || familyOf(frames.map(({ frame }) => frame)) === 'apple',
    address,
    stackOverflow,
    protectedMemory,
    unreadableFile,
    messages: value ? [value] : [],
    threads: [{ number: 0, title: 'Crashed thread', frames, line }],
    crashedThread: 0,
  };
}
