// The JSON of MetricKit's MXDiagnosticPayload, or of one MXCrashDiagnostic.
import { type Crash, type CrashThread, emptyCrash, placeInImage } from '../../../core/decode/crash';
import { exceptionByNumber } from '../../../core/decode/exceptions';
import { hex } from '../../../core/finding';
import { isSystemModule } from '../stack/system-code';
import { architectureOf, systemOf } from './apple-platform';
import type { JsonLines } from './json-lines';
import type { JsonNode } from './json-tree';

export const METRICKIT_KEY =
  /"(?:(?:crash|hang|cpuException|diskWriteException|appLaunch)Diagnostics|callStackTree|callStacks|callStackPerThread|diagnosticMetaData)" ?: ?/;

const PROTECTION_FAILURE = 2;
const MEMORY_ERROR = 10;
const GENERAL_PROTECTION = 13;

/** The root is the innermost frame, and each frame holds its caller. */
function framesUnder(root: JsonNode | undefined, source: JsonLines): CrashThread['frames'] {
  const frames: CrashThread['frames'] = [];
  for (let node = root; node; node = node.get('subFrames').items[0]) {
    const [module, uuid] = [node.get('binaryName').text, node.get('binaryUUID').text];
    const [address, given] = [node.get('address').integer, node.get('offsetIntoBinaryTextSegment').integer];
    // Some systems give the load address under the offset's name.
    const offset = given !== undefined && given >> 32n && address !== undefined ? address - given : given;
    const frame = {
      ...(module && { module }),
      ...(address !== undefined && { pc: hex(address) }),
      ...(isSystemModule(module) && { library: true }),
      ...(uuid && offset !== undefined && { image: placeInImage(uuid, offset) }),
    };
    frames.push({ frame, ...source.placeOf(node.offset) });
  }
  return frames;
}

function readDiagnostic(node: JsonNode, source: JsonLines): Crash {
  const crash = emptyCrash('json-report', source.placeOf(node.offset).line);
  const facts = node.get('diagnosticMetaData');
  const stacks = (node.get('callStacks').exists ? node : node.get('callStackTree')).get('callStacks').items;
  crash.threads = stacks.map((stack, number) => ({
    number,
    frames: framesUnder(stack.get('callStackRootFrames').items[0], source),
    ...source.placeOf(stack.offset),
  }));
  const attributed = stacks.findIndex((stack) => stack.get('threadAttributed').isTrue);
  crash.crashedThread = attributed < 0 ? undefined : attributed;
  crash.exception = exceptionByNumber(facts.get('signal').number, facts.get('exceptionType').number);
  if (facts.exists) crash.exceptionLine = source.placeOf(facts.offset).line;
  if (crash.exception.type === 'EXC_BAD_ACCESS') {
    const region = facts.get('virtualMemoryRegionInfo').text ?? '';
    const address = /^(0x[\da-f]{1,16}|0) is (?:not )?in /i.exec(region)?.[1];
    crash.protectedMemory = facts.get('exceptionCode').number === PROTECTION_FAILURE;
    crash.unreadableFile = facts.get('exceptionCode').number === MEMORY_ERROR;
    crash.nonCanonical = facts.get('exceptionCode').number === GENERAL_PROTECTION;
    crash.address = address && !crash.nonCanonical ? BigInt(address) : undefined;
    crash.stackOverflow = /---> {1,8}STACK GUARD/i.test(region);
  }
  const reason = facts.get('objectiveCexceptionReason');
  crash.uncaught = reason.get('exceptionName').text;
  crash.messages = [reason.get('composedMessage').text ?? []].flat();
  crash.termination = facts.get('terminationReason').text;
  crash.platform = {
    os: systemOf(facts.get('osVersion').text),
    arch: architectureOf(facts.get('platformArchitecture').text),
  };
  const name = facts.get('bundleIdentifier').text;
  if (name) crash.process = { name, pid: facts.get('pid').number };
  return { ...crash, lastLine: source.lastLine, cut: !source.closed };
}

/** The crashes in a payload, however it is wrapped. Hangs and other diagnostics have stacks too, but no signal. */
export function readMetricKit(node: JsonNode, source: JsonLines, key = ''): Crash[] {
  // A tree that was saved alone does not say what it is of.
  if (node.get('callStacks').exists) return [{ ...readDiagnostic(node, source), fate: undefined }];
  if (node.get('callStackTree').exists || node.get('diagnosticMetaData').exists) {
    const crash = readDiagnostic(node, source);
    return key === 'crashDiagnostics' || crash.exception.type || crash.exception.signal ? [crash] : [];
  }
  return [
    ...node.entries.flatMap(([name, child]) => readMetricKit(child, source, name)),
    ...node.items.flatMap((child) => readMetricKit(child, source, key)),
  ];
}
