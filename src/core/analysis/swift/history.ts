// Nearly all of a Swift object's retains and releases are the compiler's. Those that cancel out are marked balanced.
import type { RawHistory } from '../../evidence';
import type { Frame, HistoryEvent } from '../../finding';
import { readHistory, type ShownHistory } from '../ownership/history';
import type { StackReader } from '../symbols';
import { placesIn } from './clues';
import { isCountedByHand } from './unmanaged';

/** How far back a release looks for its retain. It bounds the work on a long history. */
const MOST_OPEN_RETAINS = 64;
const LETS_GO = /^(?!\s*(?:let|var)\b).*\s=\s|\.(?:remove|pop)/;

const ownFrames = ({ stack }: HistoryEvent) => stack.frames.filter((frame) => !frame.library && frame.line);
const isSameLine = (a?: Frame, b?: Frame) => a?.function === b?.function && a?.line === b?.line;

/** Whether `inner` happened inside the call that `outer`'s innermost frame is, and if so at which of that call's lines. */
function frameInSameCall(inner: Frame[], outer: Frame[]): Frame | undefined {
  const index = inner.length - outer.length;
  const sameCallers =
    index >= 0 && outer.every((frame, depth) => depth === 0 || isSameLine(frame, inner[index + depth]));
  return sameCallers && inner[index]?.function === outer[0]?.function ? inner[index] : undefined;
}

/** A temporary lives for one statement, and a local until its scope ends. Any other retain stored the reference. */
function cancels(retain: Frame[], release: Frame[], statement: string): boolean {
  const [gainedAt, lostAt] = [frameInSameCall(retain, release), frameInSameCall(release, retain)];
  const endsScope = /^\s*(?:\}|return\b|throw\b)/.test(statement);
  // The read of a variable has no line of its own, and so may have that of the statement before.
  const wasReadBefore =
    gainedAt === retain[0] && (gainedAt?.line ?? NaN) + 1 === release[0]?.line && !LETS_GO.test(statement);
  if (gainedAt) return endsScope || wasReadBefore || gainedAt.line === release[0]?.line;
  return lostAt !== undefined && lostAt.line === retain[0]?.line;
}

export function foldCompilerPairs(history: HistoryEvent[], statementOf: (event: HistoryEvent) => string): void {
  const open: number[] = [];
  const death = history.findIndex(({ event, retainCount }) => event === 'release' && retainCount === 0);
  let unseen = 0;
  history.forEach((event, index) => {
    const before = event.retainCount + (event.event === 'release' ? 1 : -1);
    // Reading a weak or unowned reference retains unseen.
    if (index > 0) unseen = Math.max(0, unseen + before - (history[index - 1]?.retainCount ?? 0));
    if (event.event === 'retain') open.push(index);
    if (event.event !== 'release' || index === death) return;
    const [frames, statement] = [ownFrames(event), statementOf(event)];
    const retain = open.slice(-MOST_OPEN_RETAINS).findLast((each) => {
      const gain = history[each];
      if (!gain || gain.stack.thread !== event.stack.thread || each < death !== index < death) return false;
      return cancels(ownFrames(gain), frames, statement);
    });
    const gain = history[retain ?? -1];
    if (retain !== undefined && gain) {
      open.splice(open.indexOf(retain), 1);
      Object.assign(gain, { pairedWith: index });
      Object.assign(event, { pairedWith: retain });
      const isWritten =
        isCountedByHand(statement) &&
        !history
          .slice(index + 1, index + 2)
          .some((next) => next.event === 'release' && statementOf(next) === statement);
      if (!isWritten) gain.balanced = event.balanced = true;
    } else if (unseen > 0) {
      unseen--;
      if (!isCountedByHand(statement)) event.balanced = true;
    }
  });
}

export function swiftHistory(raw: RawHistory, reader: StackReader): ShownHistory {
  const shown = readHistory(raw, reader);
  foldCompilerPairs(shown.history, ({ stack }) => placesIn(stack, reader.symbols.swiftSources)[0]?.statement ?? '');
  return shown;
}
