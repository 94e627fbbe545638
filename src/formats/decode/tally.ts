import type { Crash } from '../../core/decode/crash';
import { NO_EXCEPTION } from '../../core/decode/crash-finding';
import { bugKey } from '../../core/decode/same-bug';
import { NEAR } from '../../core/decode/same-crash';
import type { Finding } from '../../core/finding';
import { LIMITS } from './limits';

/** A finding, with the crash that it was judged from if its frames may still be named. */
export type DecodedFinding = Finding & { crash?: Crash; isJoined?: boolean };

export interface Account {
  finding: DecodedFinding;
  firstLine: number;
  lastLine: number;
  /**
   * `both` is a message that has been joined with the stop that it led to. A `stack` shows nothing wrong by itself,
   * and a `pause` is known to be no crash: both count only beside a message.
   */
  of: 'message' | 'stop' | 'report' | 'both' | 'stack' | 'pause';
  /** Each hears the finding as it stands once all that belongs to it has been read. */
  listeners?: ((finding: Finding) => void)[];
}

const depthOf = ({ access }: Finding): number => access?.frames.length ?? 0;

/** Whether a message is the reason for a stop: an abort or a trap with no reason of its own, or the same verdict. */
function explains({ finding: message }: Account, { finding: stop }: Account): boolean {
  if (stop.kind === 'crash' && message.kind !== 'crash') return !stop.process && stop.address === undefined;
  // What the frames of an abort suggest gives way to what the runtime said.
  const isAbort = stop.kind !== 'zombie-message' && stop.address === undefined && !stop.process && !stop.allocated;
  if (isAbort && message.kind !== stop.kind) return true;
  return stop.kind === message.kind && (!stop.selector || !message.selector || stop.selector === message.selector);
}

/** Of two accounts of one event, the one that says more comes first. Gives nothing for two events. */
function asOneEvent(earlier: Account, later: Account): [Account, Account] | undefined {
  if (later.firstLine - earlier.lastLine > NEAR) return undefined;
  const [a, b] = [earlier.finding, later.finding];
  const isStop = ({ of }: Account): boolean => of !== 'message' && of !== 'both';
  if (earlier.of === 'message' && isStop(later)) return explains(earlier, later) ? [earlier, later] : undefined;
  if (isStop(earlier) && later.of === 'message') {
    // What a report leaves unexplained is not explained by the log that follows it.
    return !a.process && explains(later, earlier) ? [later, earlier] : undefined;
  }
  // The stack of a message and its stop may come later still.
  if (earlier.of === 'both' && isStop(later) && later.of !== 'report' && explains(earlier, later))
    return [earlier, later];
  if (
    later.of === 'message' &&
    a.kind === b.kind &&
    a.address &&
    a.address === b.address &&
    !a.selector !== !b.selector
  ) {
    return a.selector ? [earlier, later] : [later, earlier];
  }
  return undefined;
}

export function withoutBlanks(finding: DecodedFinding): DecodedFinding {
  return Object.fromEntries(Object.entries(finding).filter(([, value]) => value !== undefined)) as Finding;
}

function join(main: Account, other: Account): Account {
  const extra = other.finding;
  const notes = [...new Set([...(main.finding.notes ?? []), ...(extra.notes ?? [])])].filter(
    (note) => note !== NO_EXCEPTION,
  );
  const longer = depthOf(extra) > depthOf(main.finding) ? extra : main.finding;
  return {
    finding: {
      ...extra,
      ...withoutBlanks(main.finding),
      access: longer.access,
      crash: longer.crash,
      isJoined: longer.crash && true,
      notes,
    },
    firstLine: Math.min(main.firstLine, other.firstLine),
    lastLine: Math.max(main.lastLine, other.lastLine),
    of: main.of === other.of ? main.of : 'both',
    listeners: [...(main.listeners ?? []), ...(other.listeners ?? [])],
  };
}

function tell({ finding, listeners = [] }: Account): void {
  for (const listener of listeners) listener(withoutBlanks(finding));
}

/** Joins the accounts of one event, and counts the events that repeat. */
export class Tally {
  private readonly byKey = new Map<string, DecodedFinding>();
  private firstStack?: Account;
  private latest?: Account;
  /** How many events were left out because there were too many different ones. */
  leftOut = 0;

  add(account: Account): void {
    const pair = this.latest && asOneEvent(this.latest, account);
    if (!pair) this.commit();
    this.latest = pair ? join(...pair) : account;
  }

  repeatLatest(line: number): void {
    if (!this.latest) return;
    this.latest.finding.count += 1;
    this.latest.lastLine = line;
  }

  /** A log may print a stack for any reason. One that `isPaste` and has nothing else was pasted as a crash. */
  end(isPaste: boolean): DecodedFinding[] {
    this.commit();
    const alone = isPaste && this.byKey.size === 0 && this.firstStack;
    if (alone) tell(alone);
    return (alone ? [alone.finding] : [...this.byKey.values()]).map(withoutBlanks);
  }

  private commit(): void {
    if (!this.latest) return;
    const account = this.latest;
    const { finding, of } = account;
    this.latest = undefined;
    if (of === 'stack') this.firstStack ??= { ...account, finding: structuredClone(finding) };
    if (of === 'stack' || of === 'pause') return;
    tell(account);
    const key = bugKey(finding, true);
    const first = this.byKey.get(key);
    // What is kept is copied, because a piece of a line keeps alive the whole chunk that it was cut from.
    if (first) {
      first.count += finding.count;
      if (finding.exception) first.exception ??= structuredClone(finding.exception);
      if (finding.access) first.access ??= structuredClone(finding.access);
    } else if (this.byKey.size < LIMITS.findings) {
      this.byKey.set(structuredClone(key), structuredClone(finding));
    } else {
      this.leftOut += finding.count;
    }
  }
}
