import type { Block } from '../../evidence';
import type { Finding, HistoryEvent, Suspect } from '../../finding';
import { userFrame } from '../../frames';
import { type NamedHolder, nameHolders, variableName } from '../holders';
import { swiftHistory } from '../swift/history';
import type { StackReader } from '../symbols';
import { type Blame, blame } from './blame';
import { happeningsOf, isComplete, mark, markPairs, readHistory } from './history';
import { type Entry, type Happening, type Ledger, ledgerOf } from './ledger';
import { isDestructor, methodOf } from './names';
import { pairUp } from './pairing';
import type { Context } from './rules';
import { balancedVerdict, type LateUse } from './verdict';

export type Ownership = Pick<Finding, 'history' | 'foldedEvents' | 'suspect' | 'possibleSuspects' | 'verdict'>;

const INCOMPLETE = 'Some retains or releases were not recorded, so no release can be blamed for certain.';

/** A release that was sent to the zombie is in no history, but it has to be balanced like any other. */
export function lateRelease({ access, selector }: LateUse): Happening | undefined {
  const gives = selector === 'release' || selector === 'autorelease';
  return gives && access ? { event: selector, stack: access, count: 1 } : undefined;
}

function contextOf(holders: NamedHolder[], use: LateUse): Context {
  const user = lateRelease(use) ? undefined : methodOf(userFrame(use.access)).className;
  return {
    stillHeldBy: new Set([user, ...holders.map((holder) => holder.className)].filter((name) => name !== undefined)),
    globals: holders.filter(({ kind }) => kind === 'global').map(({ holder }) => variableName(holder.name)),
  };
}

/** The entry that a release stands under: its own, or that of the autorelease which queued it. */
function entryFor(release: Happening | undefined, { entries, queuedBy }: Ledger): Entry | undefined {
  if (!release) return undefined;
  return (
    queuedBy.get(release) ?? entries.findLast(({ index, stack }) => index === release.index && stack === release.stack)
  );
}

function directDealloc(history: HistoryEvent[], { symbols }: StackReader): Suspect | undefined {
  const frames = history.findLast(({ event }) => event === 'dealloc')?.stack.frames ?? [];
  const frame = frames.find((each) => !isDestructor(each));
  const isWritten = frame && /(?<!super\s*)\sdealloc\s*\]/.test(symbols.statementAt(frame) ?? '');
  return isWritten ? { frame, reason: 'calls -dealloc itself, which only the last release may do' } : undefined;
}

function onlyPossibly({ accused }: Blame, verdict: string): Ownership {
  return accused.length > 0
    ? { possibleSuspects: accused.map(({ frame, reason }) => ({ frame, reason })), verdict }
    : { verdict };
}

/** Pairs a block's retains and releases, and says whose mistake its death was. */
export function explainOwnership(block: Block, reader: StackReader, use: LateUse): Ownership {
  if (!block.history?.events.length) return {};
  if (block.swift) return swiftHistory(block.history, reader);
  const shown = readHistory(block.history, reader);
  const [recorded, late] = [happeningsOf(shown), lateRelease(use)];
  const holders = nameHolders(block.holders ?? [], reader);
  const context = contextOf(holders, use);
  const ledger = ledgerOf(late ? [...recorded, late] : recorded, (frame) => reader.symbols.statementAt(frame));
  const pairs = pairUp(ledger.entries, context);
  const found = blame(ledger.entries, pairs, context);

  const isLive = block.state === 'live';
  const last = entryFor(isLive ? undefined : recorded.findLast(({ event }) => event === 'release'), ledger);
  markPairs(shown, ledger, pairs, new Set([last, entryFor(late, ledger), ...found.accused.flatMap((a) => a.entries)]));
  if (isLive) return shown;

  const losses = ledger.entries.filter((entry) => !entry.gains);
  if (!isComplete(block.history, recorded)) {
    const suspect = block.history.incomplete ? undefined : directDealloc(shown.history, reader);
    if (suspect) return { ...shown, suspect };
    // An object that was freed with no release at all has no ownership to speak of.
    return losses.length === 0 ? shown : { ...shown, ...onlyPossibly(found, INCOMPLETE) };
  }
  if (found.doubt) return { ...shown, ...onlyPossibly(found, found.doubt) };
  const [guilty] = found.accused;
  if (!guilty)
    return {
      ...shown,
      verdict: balancedVerdict(losses, last, holders, { ...use, freed: reader.stackOf(block.freed) }),
    };
  for (const entry of guilty.entries) mark(shown, entry, { suspect: true });
  return { ...shown, suspect: { frame: guilty.frame, reason: guilty.reason } };
}
