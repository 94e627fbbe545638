// The events of an object's life, each with the user's code that made it.
import type { Finding, Frame, HistoryEventKind, Stack } from '../../finding';
import { Program } from '../../source/program';
import { emptiesPool, isDestructor, onlyCounts, setsProperty } from '../ownership/names';
import type { Symbols } from '../symbols';
import { type FieldUse, type Replacement, useByName } from './field-use';
import { useInSource } from './use-in-source';

/** All that one stack did, on one thread. Folded events have none. */
export interface Site {
  event: HistoryEventKind;
  stack: Stack;
  count: number;
}

export interface Writer extends Site, Replacement {
  frame: Frame;
}

const WRAPPER = /^\w*(?:free|release|unref|destroy|delete|dispose|realloc)\w*(?:\(|$)/i;
/** A message's look-up, and a smart pointer or a string that is being assigned to. */
const PLUMBING = /^objc_msg|^std::.*::(?:operator=|reset|assign)[(<]/;

export const ownFrames = ({ frames }: Stack): Frame[] => frames.filter((frame) => !frame.library && !onlyCounts(frame));

/** In the order in which each was last seen. */
export function sitesOf({ history = [], foldedEvents }: Finding): Site[] {
  const sites = new Map<string, Site>();
  const numbers = new Map<Stack, number>();
  for (const { event, stack } of history) {
    if (!numbers.has(stack)) numbers.set(stack, numbers.size);
    const key = `${event} ${numbers.get(stack)}`;
    const count = (sites.get(key)?.count ?? 0) + 1;
    sites.delete(key);
    sites.set(key, { event, stack, count });
  }
  return [...(foldedEvents?.sites ?? []), ...sites.values()];
}

export class CodeReader {
  readonly program: Program | undefined;

  constructor({ sources }: Symbols) {
    this.program = sources && new Program(sources);
  }

  useAt(frame: Frame): FieldUse {
    const code = frame.line ? this.program?.codeAt(frame) : undefined;
    return this.program && code ? useInSource(this.program, code, frame) : useByName(frame);
  }

  /** The setter that made a release or a free, if one did. What an owner's death releases was not replaced. */
  writerOf(site: Site): Writer | undefined {
    const { frames } = site.stack;
    for (const frame of ownFrames(site.stack)) {
      const inner = frames.slice(0, frames.indexOf(frame));
      if (inner.some((each) => emptiesPool(each) || (site.event !== 'dealloc' && isDestructor(each)))) return undefined;
      const called = inner.at(-1);
      const isOwnAct =
        !called?.library || onlyCounts(called) || setsProperty(called) || PLUMBING.test(called.function ?? '');
      const replacement = this.useAt(frame).replaced(isOwnAct);
      if (replacement) {
        return {
          ...site,
          ...replacement,
          isOwning: replacement.isOwning ?? (setsProperty(called) || undefined),
          frame,
        };
      }
      if (!WRAPPER.test(frame.function ?? '') && !isDestructor(frame)) return undefined;
    }
    return undefined;
  }
}
