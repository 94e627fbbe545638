// Call stacks as the client sees them: with none of the runtime's frames, and with the user's line to open.
import type { DebugProtocol } from '@vscode/debugprotocol';
import { existsSync } from 'node:fs';
import type { Finding, Frame } from '../../core/finding';
import { baseName, userFrame } from '../../core/frames';
import type { LldbDap } from '../dap/lldb-dap';
import { type Reply, success } from '../dap/peer';

type StackFrame = DebugProtocol.StackFrame;
type StackTrace = DebugProtocol.StackTraceResponse['body'];

export interface FindingStop {
  finding: Finding;
  /** The thread stopped inside the runtime, not at a faulting instruction. */
  trapped: boolean;
}

export interface StackView {
  isOwnCode(pc: bigint): boolean;
  stop?: FindingStop;
}

/** Enough to reach from the runtime's trap, or from deep in a library, to the user's own frame. */
const FRAMES_AT_A_FINDING = 64;

export const pcOf = (frame?: StackFrame): bigint => BigInt(frame?.instructionPointerReference ?? 0);

const hasFile = ({ source }: StackFrame) => Boolean(source?.path && !source.sourceReference && existsSync(source.path));

/** VS Code opens the first frame whose source is not deemphasized. Other editors open the first that has a source. */
function playDown(frame: StackFrame): StackFrame {
  const source = hasFile(frame) ? { ...frame.source, presentationHint: 'deemphasize' as const } : undefined;
  return { ...frame, presentationHint: 'subtle', source };
}

/** Swift gives a call that it wrote itself line 0, for which LLDB has no source. The finding knows the line. */
function withLineOf({ pc, file, line }: Frame, frame: StackFrame): StackFrame {
  if (!pc || !file || !line || frame.line || pcOf(frame) !== BigInt(pc)) return frame;
  return { ...frame, source: { name: baseName(file), path: file }, line, column: 1, presentationHint: undefined };
}

export function visibleFrames(frames: StackFrame[], { isOwnCode, stop }: StackView): StackFrame[] {
  const isOwn = (frame: StackFrame) => isOwnCode(pcOf(frame));
  const start = stop?.trapped ? Math.max(frames.findIndex(isOwn), 0) : 0;
  const rest = frames.slice(start).filter((frame) => !isOwn(frame));
  if (!stop) return rest;

  const use = userFrame(stop.finding.access) ?? {};
  const { file = '', line } = use;
  const visible = rest.map((frame) => withLineOf(use, frame));
  const exact = visible.findIndex(
    (frame) => frame.line === line && baseName(frame.source?.path ?? '') === baseName(file),
  );
  const guilty = exact >= 0 ? exact : visible.findIndex(hasFile);
  return visible.map((frame, index) => (index < guilty ? playDown(frame) : frame));
}

/** Frames are counted after hiding, so each page is cut from the top of the stack. */
export async function stackTrace(
  dap: LldbDap,
  args: DebugProtocol.StackTraceArguments,
  view: StackView,
): Promise<Reply> {
  const start = args.startFrame ?? 0;
  const end = args.levels ? start + args.levels : Infinity;
  for (let count = Math.max(end, view.stop ? FRAMES_AT_A_FINDING : 0); ; count = 2 * count + 8) {
    const levels = count === Infinity ? 0 : count;
    const reply = await dap.request<StackTrace>('stackTrace', { ...args, startFrame: 0, levels });
    if (!reply.success || !reply.body) return reply;
    const { stackFrames: all = [], totalFrames } = reply.body;
    const visible = visibleFrames(all, view);
    if (all.length >= count && visible.length < end) continue;
    const total = all.length < count ? visible.length : totalFrames && totalFrames - (all.length - visible.length);
    return success({ stackFrames: visible.slice(start, end), totalFrames: total });
  }
}
