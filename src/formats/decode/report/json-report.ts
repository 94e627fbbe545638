// The body of an .ips file, from iOS 15 and macOS 12 on.
import { type Crash, type CrashThread, emptyCrash, type PlacedFrame, placeInImage } from '../../../core/decode/crash';
import { messageRegisters } from '../../../core/decode/fault-verdict';
import { hex } from '../../../core/finding';
import { baseName } from '../../../core/frames';
import { tidy } from '../text/clean-line';
import { architectureOf, systemOf } from './apple-platform';
import type { JsonLines } from './json-lines';
import { type JsonNode, readJsonTree } from './json-tree';
import { readMachFault } from './mach-fault';
import { isSystemModule } from '../stack/system-code';

const LONGEST_MESSAGE = 4096;

function readFrame(node: JsonNode, images: JsonNode[]): PlacedFrame {
  const image = images[node.get('imageIndex').number ?? -1];
  const path = image?.get('path').text?.replaceAll('\\', '');
  const module = image?.get('name').text ?? (path && baseName(path));
  const [base, offset] = [image?.get('base').integer, node.get('imageOffset').integer];
  const [name, file, line] = [node.get('symbol').text, node.get('sourceFile').text, node.get('sourceLine').number];
  const uuid = image?.get('uuid').text;
  // A report has hundreds of frames, and this is several times as fast as spreading the parts.
  const frame: PlacedFrame = {};
  if (name) frame.function = name;
  if (name) frame.intoFunction = node.get('symbolLocation').number;
  if (file && line) Object.assign(frame, { file, line });
  if (module) frame.module = module;
  if (base !== undefined && offset !== undefined) frame.pc = hex(base + offset);
  if (isSystemModule(module, path)) frame.library = true;
  if (uuid && offset !== undefined) frame.image = placeInImage(uuid, offset);
  return frame;
}

/** Damage further up can hide the list of images from the parser, so it is then looked for by name. */
function imagesOf(root: JsonNode, source: JsonLines): JsonNode[] {
  const listed = root.get('usedImages');
  const at = listed.exists ? -1 : source.text.indexOf('"usedImages"');
  return (at < 0 ? listed : readJsonTree(`{${source.text.slice(at)}`, source.firstLine).get('usedImages')).items;
}

function readThreads(root: JsonNode, images: JsonNode[], source: JsonLines): CrashThread[] {
  return root.get('threads').items.map((thread, number) => ({
    number,
    name: thread.get('name').text ?? thread.get('queue').text,
    frames: thread
      .get('frames')
      .items.map((node) => ({ frame: readFrame(node, images), ...source.placeOf(node.offset) })),
    ...source.placeOf(thread.offset),
  }));
}

function readRegisters(crash: Crash, state: JsonNode): void {
  const numbered = ['x', 'r'].flatMap((bank) =>
    state.get(bank).items.map((node, index): [string, JsonNode] => [`${bank}${index}`, node]),
  );
  const nodes = new Map([...numbered, ...state.entries]);
  for (const [name, node] of nodes) {
    const value = node.get('value').integer;
    if (value !== undefined) crash.registers.set(name, value);
  }
  // Any register that happens to point at a selector is labelled, so only a message's own selector register counts.
  const top = crash.threads[crash.crashedThread ?? -1]?.frames[0]?.frame;
  if (top?.function?.startsWith('objc_msgSend')) {
    crash.selector = nodes.get(messageRegisters(crash, top)[1])?.get('objc-selector').text;
  }
}

function readException(crash: Crash, exception: JsonNode): void {
  crash.exception = { type: exception.get('type').text, signal: exception.get('signal').text };
  const rawCodes = exception.get('rawCodes').items.map(({ integer }) => hex(integer ?? 0n));
  const faults = [exception.get('subtype').text, exception.get('codes').text, rawCodes.join(', ')].map((text) =>
    readMachFault(text ?? ''),
  );
  Object.assign(
    crash,
    faults.find((fault) => fault.nonCanonical || fault.address !== undefined),
  );
  crash.stackOverflow = exception.get('message').text?.includes('stack size exceeded');
}

function readMessages(root: JsonNode): string[] {
  const nodes = [
    ...root.get('asi').entries.flatMap(([, lines]) => lines.items),
    root.get('exceptionReason', 'composed_message'),
    ...root.get('termination', 'reasons').items,
  ];
  const lines = nodes.flatMap(({ text }) => text?.split('\n') ?? []);
  return lines.map((line) => tidy(line.slice(0, LONGEST_MESSAGE))).filter(Boolean);
}

function damageIn(root: JsonNode, source: JsonLines, lacksImages: boolean): string | undefined {
  const broken = root.damagedAt !== undefined && source.closed ? source.placeOf(root.damagedAt).line : undefined;
  const line = source.firstStrayLine ?? broken;
  const causes = [
    ...(line === undefined
      ? []
      : [`Line ${line} has text that is not part of the report's JSON, and it was passed over.`]),
    ...(lacksImages ? ['The list of images could not be read, so the frames have no module names.'] : []),
  ];
  return causes.join(' ') || undefined;
}

export function readJsonReport(root: JsonNode, source: JsonLines): Crash {
  const crash = emptyCrash('json-report', source.firstLine);
  crash.lastLine = source.lastLine;
  crash.cut = !source.closed;
  const name = root.get('procName').text;
  if (name) crash.process = { name, pid: root.get('pid').number };
  crash.platform = {
    os: systemOf(root.get('osVersion', 'train').text, root.get('procPath').text, root.get('parentProc').text),
    arch: architectureOf(root.get('cpuType').text),
  };
  const exception = root.get('exception');
  if (exception.exists) crash.exceptionLine = source.placeOf(exception.offset).line;
  readException(crash, exception);
  crash.stackOverflow ||= /---> {1,8}STACK GUARD/i.test(root.get('vmRegionInfo').text ?? '');
  const termination = ['namespace', 'indicator'].map((key) => root.get('termination', key).text);
  crash.termination = termination.filter(Boolean).join(', ') || undefined;
  crash.messages = readMessages(root);
  const images = imagesOf(root, source);
  crash.threads = readThreads(root, images, source);
  const thrown = root.get('lastExceptionBacktrace').items.map((node) => readFrame(node, images));
  if (thrown.length > 0) crash.thrown = thrown;
  crash.damage = damageIn(root, source, images.length === 0 && crash.threads.length > 0);
  const threads = root.get('threads').items;
  const triggered = threads.findIndex((thread) => thread.get('triggered').isTrue);
  crash.crashedThread = triggered >= 0 ? triggered : root.get('faultingThread').number;
  const state = threads[crash.crashedThread ?? -1]?.get('threadState');
  if (state) readRegisters(crash, state);
  return crash;
}
