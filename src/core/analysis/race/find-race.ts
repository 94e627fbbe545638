// Tells a race from a plain mistake that happens to involve two threads. Nothing records when a field was read, so a
// race is what is left when each thread's code is right by itself.
import type { Frame, Stack } from '../../finding';
import { isSameLine } from '../../mistake';
import { nameHolders, variableName } from '../holders';
import { onlyCounts, setsFieldByName } from '../ownership/names';
import type { Scene } from '../scene';
import { isSameField } from './field-use';
import { type CodeReader, ownFrames, type Site, type Writer } from './sites';
import { followsJoin, tookTurns } from './turns';

export type Race = { writer: Writer } & ({ rival: Writer } | { reader: Stack; read: Frame });

export interface Facts extends Scene {
  code: CodeReader;
  sites: Site[];
  access: Stack;
}

/** A read this many calls out is still at work on what it read. */
const READER_DEPTH = 3;

const gains = ({ event }: Site): boolean => event === 'alloc' || event === 'retain';
const loses = ({ event }: Site): boolean => event === 'release' || event === 'autorelease';
const areApart = (a: Stack, b: Stack): boolean => !!a.thread && !!b.thread && a.thread !== b.thread;

/** How often the functions ran. One run may count several times, at several places, as ARC does. */
function runsOf(sites: Site[]): number {
  const byFunction = new Map<string | undefined, Map<string, number>>();
  for (const { stack, count } of sites) {
    const [frame] = ownFrames(stack);
    const place = stack.frames
      .slice(0, frame ? stack.frames.indexOf(frame) + 1 : 0)
      .map(({ pc }) => pc)
      .join();
    const places = byFunction.get(frame?.function) ?? new Map<string, number>();
    byFunction.set(frame?.function, places.set(place, (places.get(place) ?? 0) + count));
  }
  return [...byFunction.values()].reduce((sum, places) => sum + Math.max(...places.values()), 0);
}

/** A race leaves the field overwritten. Whatever still points at the block is a second owner, or was never cleared. */
function isStillHeld({ block, reader, finding }: Facts, field: string): boolean {
  return nameHolders(block?.holders ?? [], reader).some(({ kind, holder }) => {
    if (kind === 'global') return !isSameField(variableName(holder.name), field);
    return kind === 'field' || kind === 'collection' || (kind === 'block' && !finding.history);
  });
}

/** The late use, if it is itself a release or a free. A fault is judged by its line. */
function lateLoss({ finding: { kind, selector, history }, access }: Facts): Site[] {
  const isLoss = selector ? /^(?:auto)?release$/.test(selector) : kind !== 'uninitialized-use';
  return isLoss ? [{ event: history ? 'release' : 'dealloc', stack: access, count: 1 }] : [];
}

function writersAmong(sites: Site[], { code }: Facts): Writer[] {
  return sites.flatMap((site) => code.writerOf(site) ?? []);
}

/** How often the object was stored to the field, as far as its history shows. */
function timesStored({ field, isCollection }: Writer, { sites, code }: Facts): number {
  const storesAt = (frame: Frame | undefined) => frame !== undefined && code.useAt(frame).stores(field);
  // A library that retains it may be filling this very collection, or setting the field by its name.
  const isByLibrary = ({ event, stack }: Site) => {
    const calls = stack.frames
      .slice(0, stack.frames.indexOf(ownFrames(stack)[0] ?? {}))
      .filter((each) => !onlyCounts(each));
    return event === 'retain' && (isCollection ? calls.length > 0 : setsFieldByName(calls));
  };
  const stores = sites.filter((site) => gains(site) && (storesAt(ownFrames(site.stack)[0]) || isByLibrary(site)));
  // What is made in the very line that calls a setter is stored once, by that setter.
  const callers = stores.flatMap(({ stack }) => ownFrames(stack).slice(1, 2));
  const isArgument = ({ event, stack }: Site) =>
    event === 'alloc' && callers.some((caller) => isSameLine(caller, ownFrames(stack)[0] ?? {}));
  return runsOf(stores.filter((site) => !isArgument(site)));
}

/** A setter that releases what it never retained is wrong on one thread too. */
function hasOwned(writer: Writer, facts: Facts): boolean {
  return writer.isOwning ?? timesStored(writer, facts) > 0;
}

function twoWriters(writers: Writer[], facts: Facts): Race | undefined {
  const { finding, code } = facts;
  for (const writer of writers.toReversed()) {
    const same = writers.filter(({ field }) => isSameField(field, writer.field));
    const rival = same.findLast(({ stack }) => areApart(stack, writer.stack));
    if (!rival) continue;
    const areLocked = () =>
      [writer, rival].every(({ stack }) =>
        ownFrames(stack)
          .slice(0, READER_DEPTH)
          .some((frame) => code.useAt(frame).isLocked),
      );
    const isRace = finding.history
      ? runsOf(same) > Math.max(1, timesStored(writer, facts))
      : !isStillHeld(facts, writer.field) &&
        !areLocked() &&
        !tookTurns(same[0] ?? rival, same.at(-1) ?? writer, code.program);
    if (isRace && same.every((each) => hasOwned(each, facts))) return { writer, rival };
  }
  return undefined;
}

/** A retain is recorded before it is made. If the last release came in between, that release seems to leave a count. */
function retainCameTooLate({ finding: { history = [], freed } }: Facts): boolean {
  const last = history.findLast(({ event, stack }) => event === 'release' && stack.thread === freed?.thread);
  return (last?.retainCount ?? 0) > 0;
}

function readerAndWriter(writer: Writer | undefined, facts: Facts): Race | undefined {
  const { finding, access, code } = facts;
  if (!writer || !finding.freed || !areApart(writer.stack, access) || !areApart(finding.freed, access))
    return undefined;
  if (isStillHeld(facts, writer.field) || !hasOwned(writer, facts)) return undefined;
  for (const frame of ownFrames(access).slice(0, READER_DEPTH)) {
    const read = code.useAt(frame).readOf(writer.field, retainCameTooLate(facts));
    if (!read) continue;
    const isAfterJoin = followsJoin({ stack: access, frame, readLine: read.line }, code.program);
    return isAfterJoin ? undefined : { writer, reader: access, read };
  }
  return undefined;
}

export function findRace(facts: Facts): Race | undefined {
  const { finding, sites, incident, block } = facts;
  const death: Site[] = finding.freed ? [{ event: 'dealloc', stack: finding.freed, count: 1 }] : [];
  const writers = writersAmong(finding.history ? sites.filter(loses) : death, facts);
  if (incident.afterFreeingThread && block === incident.blocks[0]) return twoWriters(writers, facts);
  const [last, late] = [writers.at(-1), writersAmong(lateLoss(facts), facts)];
  // A second setter reads the field too, but it is judged as a writer alone.
  const isSecondSetter = late.some(({ field }) => isSameField(last?.field, field));
  return twoWriters([...writers, ...late], facts) ?? (isSecondSetter ? undefined : readerAndWriter(last, facts));
}
