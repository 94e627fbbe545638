// What a line of C, C++ or Objective-C does with a field.
import type { Frame } from '../../finding';
import { calledName, type Code, type Effect, effectsAt, type Place } from '../../source/effects';
import { alwaysLeadsTo, dominates, reachingStores } from '../../source/flow';
import { Holdings, isBorrowed, isLoss } from '../../source/holding';
import type { Program } from '../../source/program';
import { type Expression, textOf } from '../../source/syntax';
import { fieldKey, type FieldUse, isSameField, type Replacement, SETTER } from './field-use';

const DEEPEST = 4;
const GIVES_UP = /release|free|delete|destroy|dispose|unref|realloc/i;
const CHANGES_COLLECTION = /^(?:set|add|insert|remove|replace)(?:All|Last)?Objects?(?:\b|At|For)/;
const LOCKS = /@synchronized|(?<![a-z])lock|Lock|_sync\s*\(/;
/** The other thread's work is over when one of these returns. */
const WAITS_FOR_THREAD =
  /join\b|dispatch_(?:sync|apply|group_wait|barrier_sync)|waitUntil(?:Done|Finished)\s*:\s*YES|waitUntil\w*Finished\s*\]/;
const SLEEPS = /wait\s*[(\]]/;

interface Read {
  field: string;
  place?: Place;
  at: Effect;
  isRetained?: boolean;
}

const isField = (place: Place | undefined): boolean => !!place && (!place.isLocal || !!place.isElement);
const isLocalName = (value: Expression | undefined, { code }: Effect): boolean =>
  value?.kind === 'name' && !!code.placeOf(value)?.isLocal;

/** The fields and getters that a value may have come from, by way of any locals. */
function readsOf(value: Expression | undefined, at: Effect, depth = 0): Read[] {
  if (value?.kind === 'call' && value.name === 'retain')
    return readsOf(value.receiver, at, depth).map((read) => ({ ...read, isRetained: true }));
  if (value?.kind === 'call') return value.args.length <= (value.receiver ? 0 : 1) ? [{ field: value.name, at }] : [];
  const place = at.code.placeOf(value);
  // In C, what follows a local and a dot is in the thread's own copy of a struct.
  if (place?.isDotted && at.code.unit.file.endsWith('.c') && isLocalName(place.owner, at)) return [];
  if (place && isField(place)) return [{ field: place.name, place, at }];
  const stores = place && depth < DEEPEST ? reachingStores(place.key, at) : [];
  return stores.flatMap((store) => (store ? readsOf(store.subject, store, depth + 1) : []));
}

function givenUp(effect: Effect): Expression[] {
  const { does, at, subject } = effect;
  if (subject && (isLoss(effect) || does === 'free')) return [subject];
  return at.kind === 'call' && GIVES_UP.test(calledName(effect) ?? '') ? at.args : [];
}

/** A store that does not retain lets two owners release one reference, which looks just like a race. */
function everyStoreOwns(program: Program, store: Effect): boolean {
  const field = program.fieldOf(store.place, store.code);
  const stores = field ? program.effectsOn(field).filter(({ does }) => does === 'store') : [];
  const holdings = new Holdings(program);
  return ![store, ...stores].some((each) => holdings.ofStore(each).some(isBorrowed));
}

/** The release or free is of a field's value, and the field never keeps that value. */
function writtenReplacement(program: Program, loss: Effect): Replacement | undefined {
  const reads = givenUp(loss).flatMap((value) => readsOf(value, loss));
  for (const { field, place, at: read } of reads.filter(({ isRetained }) => !isRetained)) {
    const store = loss.code.effects.find(
      (each) =>
        each.does === 'store' &&
        each.place?.key === place?.key &&
        each.order > read.order &&
        (dominates(each, loss) || alwaysLeadsTo(loss, each)),
    );
    if (store) return { field, readLine: read.step.line, isOwning: !isLoss(loss) || everyStoreOwns(program, store) };
  }
  return undefined;
}

/** The field that a call changes: by its setter, as a smart pointer, or as a collection. */
function changedBy({ does, at, code }: Effect): (Replacement & { setter?: string }) | undefined {
  if (does !== 'call' || at.kind !== 'call') return undefined;
  const place = code.placeOf(at.receiver);
  if (place && isField(place) && CHANGES_COLLECTION.test(at.name))
    return { field: place.name, isOwning: true, isCollection: true };
  if (place && isField(place) && at.name === 'reset') return { field: place.name, isOwning: true };
  return SETTER.test(at.name) ? { field: fieldKey(at.name), setter: at.name } : undefined;
}

const firstWritten = (program: Program, effects: Effect[]): Replacement | undefined =>
  effects.map((effect) => writtenReplacement(program, effect)).find(Boolean);

function replacementAmong(program: Program, here: Effect[], isOwnAct: boolean): Replacement | undefined {
  if (here.some((effect) => effect.does !== 'autorelease' && givenUp(effect).length > 0))
    return firstWritten(program, here);
  const changed = here.map(changedBy).find(Boolean);
  if (changed?.isCollection) return changed;
  if (!isOwnAct) return undefined;
  // An optimised setter jumps to its release, and leaves no frame.
  const [setter] = changed?.setter ? program.routinesNamed(changed.setter) : [];
  if (changed) return { ...((setter && firstWritten(program, setter.effects)) ?? changed), readLine: undefined };
  // With no release written on the line, ARC or a smart pointer made it.
  const store = here.find(({ does, place }) => does === 'store' && isField(place));
  return firstWritten(program, here) ?? (store?.place && { field: store.place.name, isOwning: true });
}

/** A helper that is given work to do, and sleeps, has it done on another thread before it returns. */
function handsOverWork(program: Program, { at }: Effect): boolean {
  const isWork = (arg: Expression) =>
    arg.kind === 'block' || (arg.kind === 'name' && program.routinesNamed(arg.name).length > 0);
  if (at.kind !== 'call') return false;
  const sleeps = program.routinesNamed(at.name).some(({ unit, routine }) => SLEEPS.test(textOf(unit, routine)));
  return sleeps && at.args.some(isWork);
}

function waitsBetween(program: Program, from: Effect, to: Effect): boolean {
  const between = from.code.effects.slice(from.order, to.order).filter(({ step }) => step !== to.step);
  const helpers = between.flatMap((effect) => calledName(effect) ?? []).flatMap((name) => program.routinesNamed(name));
  const texts = [
    ...between.map(({ code, step }) => textOf(code.unit, step)),
    ...helpers.map(({ unit, routine }) => textOf(unit, routine)),
  ];
  return texts.some((text) => WAITS_FOR_THREAD.test(text)) || between.some((each) => handsOverWork(program, each));
}

export function useInSource(program: Program, code: Code, frame: Frame): FieldUse {
  const here = effectsAt(code, frame.line ?? 0);
  const isStore = ({ does, place }: Effect, field: string) =>
    does === 'store' && isField(place) && isSameField(place?.name, field);
  return {
    replaced: (isOwnAct) => replacementAmong(program, here, isOwnAct),
    stores: (field) =>
      here.some((effect) => isSameField(changedBy(effect)?.field, field)) ||
      code.effects.some((effect) => isStore(effect, field) && !effect.place?.isDotted),
    readOf(field, evenRetained) {
      const reads = here.flatMap((use) => readsOf(use.subject ?? use.at, use).map((read) => ({ use, ...read })));
      const read = reads
        .filter(({ isRetained }) => evenRetained || !isRetained)
        .find((each) => isSameField(each.field, field) && !waitsBetween(program, each.at, each.use));
      return read && { ...frame, line: read.at.step.line };
    },
    isLocked: LOCKS.test(textOf(code.unit, code.routine)),
  };
}
