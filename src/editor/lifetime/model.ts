// What the Lifetime page draws. It is made in the extension and posted to the page.
import { labelledStacks, plural } from '../../core/analysis/wording';
import type { AddressInfo, Finding, FoldedEvents, Frame, HistoryEventKind, Stack } from '../../core/finding';
import { nameOf, userFrame } from '../../core/frames';
import { causeOf, type DiffLine, diffOf, fixesOf, fixLabel, otherSuspects } from '../../core/mistake';
import { exceptionNames, howOften } from '../../core/summary';
import { threadName } from '../../formats/text-stack';
import { suspectLabel } from '../findings/story';

export interface LifeEvent {
  /** `access` is the late use, and `fold` stands for the middle of a very long history. */
  kind: HistoryEventKind | 'access' | 'fold';
  label: string;
  /** The retain count that it left. Plain memory has none. */
  count?: number;
  /** An index into `Lifetime.stacks`. */
  stack: number;
  /** Indexes into `Lifetime.events`. */
  pairedWith?: number;
  queuedBy?: number;
  balanced?: boolean;
  suspect?: boolean;
}

/** `frame` is the link at the start of the text. */
export interface Remark {
  label: string;
  text: string;
  frame?: Frame;
  blame?: boolean;
  /** For a fix with edits: its index among the finding's fixes, and what it would change. */
  edit?: { fix: number; diff: DiffLine[] };
}

export interface Lifetime {
  heading: string;
  facts: string;
  remarks: Remark[];
  events: LifeEvent[];
  /** Each distinct stack once, which keeps a long history small. */
  stacks: Stack[];
  notes: string[];
  /** What was not watched, and other remarks on the run as a whole. */
  reportNotes: string[];
}

export type ToPage = { lifetime: Lifetime } | { text: string };
export type FromPage = { type: 'ready' } | { type: 'open'; frame: Frame } | { type: 'preview'; fix: number };

function foldStack({ sites }: FoldedEvents): Stack {
  const frames = sites.map(({ event, count, stack }): Frame => {
    const frame = userFrame(stack) ?? {};
    return { ...frame, function: `${plural(count, event)} in ${nameOf(frame)}`, library: false };
  });
  return { frames };
}

function eventsOf(facts: Partial<Finding>, indexOf: (stack: Stack) => number): LifeEvent[] {
  const { history = [], foldedEvents, allocated, freed, access } = facts;
  const has = (kind: HistoryEventKind): boolean => history.some(({ event }) => event === kind);
  const fromStack = (kind: LifeEvent['kind'], stack: Stack | undefined): LifeEvent[] =>
    labelledStacks(facts)
      .filter((labelled) => labelled.stack === stack)
      .map(({ label, stack }) => ({ kind, label, stack: indexOf(stack) }));

  const birth = has('alloc') ? [] : fromStack('alloc', allocated);
  const moved = (index: number | undefined): number | undefined =>
    index === undefined || index >= history.length
      ? undefined
      : index + birth.length + Number(index >= (foldedEvents?.before ?? Infinity));
  const life = history.map(({ event, retainCount, stack, pairedWith, queuedBy, balanced, suspect }): LifeEvent => ({
    kind: event,
    label: event,
    count: retainCount,
    stack: indexOf(stack),
    pairedWith: moved(pairedWith),
    queuedBy: moved(queuedBy),
    balanced,
    suspect,
  }));
  if (foldedEvents) {
    const label = `${plural(foldedEvents.count, 'event')} folded`;
    life.splice(foldedEvents.before, 0, { kind: 'fold', label, stack: indexOf(foldStack(foldedEvents)) });
  }
  return [...birth, ...life, ...(has('dealloc') ? [] : fromStack('dealloc', freed)), ...fromStack('access', access)];
}

function threadRemarks({ access, racing }: Partial<Finding>): Remark[] {
  const sides = racing ? Object.entries({ used: access, racing }) : [];
  return sides.flatMap(([label, stack]) =>
    stack?.thread ? [{ label, frame: userFrame(stack), text: `on ${threadName(stack.thread)}` }] : [],
  );
}

function remarksOf(facts: Partial<Finding>): Remark[] {
  const holders = [...new Set(facts.holders?.map(({ name }) => name))];
  const cause = causeOf(facts);
  const isInVerdict = holders.every((name) => cause?.text.includes(name));
  const fixes = fixesOf(facts).map(({ frame, advice, edits }, fix): Remark => {
    const edit = edits?.length ? { fix, diff: edits.flatMap(diffOf) } : undefined;
    return { label: fixLabel(facts), text: `— ${advice}`, frame, blame: true, edit };
  });
  return [
    ...(cause ? [{ ...cause, blame: true }] : []),
    ...fixes,
    ...otherSuspects(facts).map(({ frame, reason }) => ({
      label: suspectLabel(facts),
      text: reason,
      frame,
      blame: true,
    })),
    ...threadRemarks(facts),
    ...(isInVerdict ? [] : [{ label: 'held by', text: holders.join('; ') }]),
  ];
}

export function lifetimeOf(subject: Finding | AddressInfo, reportNotes: string[] = []): Lifetime {
  const facts: Partial<Finding> = subject;
  const stacks = new Map<string, { index: number; stack: Stack }>();
  const events = eventsOf(facts, (stack) => {
    const key = JSON.stringify(stack);
    const known = stacks.get(key) ?? { index: stacks.size, stack };
    stacks.set(key, known);
    return known.index;
  });
  const about = [
    facts.certainty === 'likely' && 'likely, not certain',
    howOften(facts),
    facts.size !== undefined && plural(facts.size, 'byte'),
    ...exceptionNames(facts),
  ];
  return {
    heading: 'message' in subject ? subject.message : [subject.address, subject.summary].filter(Boolean).join(': '),
    facts: about.filter(Boolean).join(' · '),
    remarks: remarksOf(facts),
    events,
    stacks: [...stacks.values()].map(({ stack }) => stack),
    notes: facts.notes ?? [],
    reportNotes,
  };
}
