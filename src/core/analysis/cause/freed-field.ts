// C and C++: a block that was freed through a field, which was then left pointing at it.
import type { Frame, Stack } from '../../finding';
import { calledName, type Effect, isSelf } from '../../source/effects';
import { mayReach, mentionsOf, reachingStores } from '../../source/flow';
import { Holdings } from '../../source/holding';
import { type Field, Program } from '../../source/program';
import { type Expression, textOf } from '../../source/syntax';
import type { Explainer } from '../scene';
import { DeedReader, frameOf } from './deeds';
import { fixAt } from './edits';
import { cleansUp } from './intent';
import { clearing, isOverwritten } from './not-cleared';

const MOST_CALLERS = 3;
const ownFrames = (stack: Stack | undefined) =>
  stack?.frames.filter((frame) => !frame.library).slice(0, MOST_CALLERS + 1) ?? [];

interface Owner {
  at: Effect;
  /** Nothing for `this`. */
  given?: Expression;
}

class Search {
  readonly reader: DeedReader;

  constructor(readonly program: Program) {
    this.reader = new DeedReader(program, new Holdings(program));
  }

  /** The free, or the call that leads to it, with the place that the block was taken from. */
  private handedOver(frame: Frame, callee: Effect | undefined): Effect[] {
    if (!callee) {
      const isFree = ({ does }: Effect) => does === 'free';
      const written = this.reader.effectsAt(frame, isFree);
      return written.length > 0 ? written : this.reader.lastActs(this.reader.effectsAt(frame), isFree);
    }
    const { routine } = callee.code;
    const index = routine.parameters.findIndex(({ name }) => name === callee.place?.name);
    return this.reader
      .effectsAt(frame, (effect) => calledName(effect) === routine.name)
      .flatMap((call) => {
        const subject = call.at.kind === 'call' ? call.at.args[index] : undefined;
        return subject ? [{ ...call, subject, place: call.code.placeOf(subject) }] : [];
      });
  }

  /** Follows a block that was passed down as a parameter back to the caller that read it from a field. */
  freeOfField(stack: Stack | undefined): Effect | undefined {
    const frames = ownFrames(stack);
    let callee: Effect | undefined;
    for (let frame = frames.shift(); frame;) {
      const [free, ...others] = this.handedOver(frame, callee);
      if (!free?.place || others.length > 0) return undefined;
      if (!free.place.isLocal) return free;
      if (reachingStores(free.place.key, free).some(Boolean)) return undefined;
      // A function that jumped to free has no frame, so its caller's is looked at again.
      if (free.code === this.program.codeAt(frame)) frame = frames.shift();
      else if (callee) return undefined;
      callee = free;
    }
    return undefined;
  }

  /** The struct that has the field, as the function that uses it names it and then as each caller does. */
  ownersOf(use: Effect, stack: Stack | undefined): Owner[] {
    const owners: Owner[] = [{ at: use, given: use.place?.owner }];
    for (const frame of ownFrames(stack)) {
      const { at, given } = owners.at(-1) ?? {};
      const { name, parameters = [] } = at?.code.routine ?? {};
      const [call, ...others] = this.reader.effectsAt(frame, (effect) => calledName(effect) === name);
      if (call?.at.kind !== 'call' || others.length > 0) continue;
      const index = parameters.findIndex((each) => given?.kind === 'name' && each.name === given.name);
      const passed = !given || isSelf(given) ? call.at.receiver : call.at.args[index];
      if (!passed) break;
      owners.push({ at: call, given: passed });
    }
    return owners;
  }

  /** The late use reads the field, or a local or a parameter that came from it. */
  readsOf(field: Field, stack: Stack | undefined): Effect[] {
    const isOf = ({ place, code, does }: Effect) => does !== 'store' && this.program.fieldOf(place, code) === field;
    for (const frame of ownFrames(stack)) {
      const effects = this.reader.effectsAt(frame);
      const stores = effects.flatMap((effect) =>
        effect.place?.isLocal ? reachingStores(effect.place.key, effect) : [],
      );
      const copied = stores.flatMap((store) => store?.code.effects.filter(({ at }) => at === store.subject) ?? []);
      const reads = [...effects, ...copied].filter(isOf);
      if (reads.length > 0 || !stores.includes(undefined)) return reads;
    }
    return [];
  }
}

const keyOf = ({ at, given }: Owner) => at.code.placeOf(given?.kind === 'address' ? given.of : given)?.key ?? 'this';

/** The struct that has the field goes too, or is wiped, so there is nothing to clear. */
function isWholeDone(owner: Owner, isLateUse: (effect: Effect) => boolean): boolean {
  const { at } = owner;
  const ends = (later: Effect) =>
    later.at.kind === 'call' &&
    later.at.args[0] &&
    keyOf({ at: later, given: later.at.args[0] }) === keyOf(owner) &&
    (later.does === 'free' || /free|destroy|delete|memset|bzero|init/i.test(calledName(later) ?? ''));
  const later = at.code.effects.filter((each) => mayReach(at, each));
  return cleansUp(at) || later.slice(0, later.some(isLateUse) ? later.findIndex(isLateUse) : undefined).some(ends);
}

/** Two variables that are structs, not pointers to one, are two structs. */
function areApart(a: Owner, b: Owner): boolean {
  const isStruct = ({ at, given }: Owner) =>
    given?.kind === 'address' ||
    at.place?.isDotted ||
    (given && /^\s*\./.test(at.code.unit.text.slice(given.end, given.end + 20)));
  return a.at.code === b.at.code && !!isStruct(a) && !!isStruct(b) && keyOf(a) !== keyOf(b);
}

export const explainFreedField: Explainer = ({ finding, block, reader: { symbols } }) => {
  const isLateUse = ['double-free', 'use-after-free', 'write-after-free'].includes(finding.kind);
  if (!symbols.sources || !block || block.className || block.state === 'live' || !isLateUse) return undefined;
  const search = new Search(new Program(symbols.sources));
  const free = search.freeOfField(finding.freed);
  const field = free && search.program.fieldOf(free.place, free.code);
  if (!free?.subject || !field || isOverwritten(free)) return undefined;

  const again = finding.kind === 'double-free' ? search.freeOfField(finding.access) : undefined;
  const isFreedAgain = !!again && search.program.fieldOf(again.place, again.code) === field;
  const reads = finding.kind === 'double-free' ? [] : search.readsOf(field, finding.access);
  // Two structs that share a block are another mistake, which clearing one of them does not mend.
  const keepers = block.holders?.filter((holder) => holder.in !== 'stack') ?? [];
  if ((!isFreedAgain && reads.length === 0) || keepers.length > 1) return undefined;
  const owners = search.ownersOf(free, finding.freed);
  const users = [again ?? reads].flat().flatMap((use) => search.ownersOf(use, finding.access));
  const lateSteps = ownFrames(finding.access).flatMap((frame) => search.reader.effectsAt(frame));
  const isOther = (owner: Owner) =>
    isWholeDone(owner, (effect) => lateSteps.includes(effect)) || users.some((user) => areApart(owner, user));
  if (owners.some(isOther)) return undefined;

  // To clear a field that is then used untested only turns this into another crash.
  const isTested = reads.some((read) =>
    mentionsOf(read.place?.key, read).some(
      (test) => test.step.role === 'test' && test.does === 'read' && mayReach(test, read),
    ),
  );
  const { unit } = free.code;
  const nothing =
    /\bnullptr\b/.test(unit.text) || (!/\.[cmh]$/.test(unit.file) && !/\bNULL\b/.test(unit.text)) ? 'nullptr' : 'NULL';
  const name = textOf(unit, free.subject);
  const advice = `Set ${name} to ${nothing} after this${isFreedAgain || isTested ? '' : ', and test it before it is used'}.`;
  const frame =
    finding.freed?.frames.find(({ file, line }) => line === free.at.line && file === unit.file) ?? frameOf(free);
  return {
    cause: 'not-cleared',
    verdict: `${name} went on pointing at the block after it was ${calledName({ ...free, does: 'call' }) === 'delete' ? 'deleted' : 'freed'}`,
    fix: fixAt(frame, advice, isFreedAgain || isTested ? clearing(free, nothing) : [], symbols.sources),
  };
};
