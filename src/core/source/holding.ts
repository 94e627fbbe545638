// Whether a value comes with a reference of its own, by Cocoa's rules and by what its function does with it.
import { type Code, type Effect, isSelf, type Place } from './effects';
import { dominates, mayReach, mentionsOf, reachingStores } from './flow';
import type { Program } from './program';
import type { Expression, ExpressionOf } from './syntax';

/** One way in which a value may have come to be. */
export interface Origin {
  /** How many references the function has to it. Nothing where that cannot be told. */
  references?: number;
  /** The statements that made it and retained it. */
  via: Effect[];
  /** What it first was: a call, a parameter or a field. */
  source: Expression;
  /** The field that it was taken out of, with that field's reference. */
  movedFrom?: Place;
}

const DEEPEST = 4;
const GIVES_OWNERSHIP = /^_*(?:(?:alloc|new|copy|mutableCopy)(?![a-z])|retain$)/;
const INITIALIZES = /^_*init(?![a-z])/;
const FUNCTION_GIVES_OWNERSHIP = /Create|Copy|Alloc|New|Retain|(?:^|_)(?:create|copy|alloc|new|make|retain)/;

export const isLoss = ({ does }: Effect): boolean => does === 'release' || does === 'autorelease';
export const isBorrowed = ({ references }: Origin): boolean => references !== undefined && references <= 0;

const adjusted = (origin: Origin, change: number, via: Effect[] = []): Origin => ({
  ...origin,
  references: origin.references === undefined ? undefined : origin.references + change,
  via: [...origin.via, ...via],
});

export class Holdings {
  private readonly returning = new Map<Code, boolean>();

  constructor(private readonly program: Program) {}

  /** Whatever its name says. */
  private mayReturnOwned(code: Code): boolean {
    if (this.returning.has(code)) return this.returning.get(code) ?? false;
    this.returning.set(code, false);
    const results = code.effects.filter(
      ({ step, at }) => step.role === 'return' && at.start === step.value?.start && at.end === step.value.end,
    );
    const mayBe = results.some((result) =>
      this.ofValue(result.at, result, DEEPEST - 2).some(
        ({ references = 0, movedFrom }) => references > 0 && !movedFrom && !this.isKept(result),
      ),
    );
    this.returning.set(code, mayBe);
    return mayBe;
  }

  /** A shared instance or a cached value is returned, but its reference stays in a field. */
  private isKept(result: Effect): boolean {
    const key = result.place?.key;
    const keeps = ({ does, place, subject, code }: Effect) =>
      does === 'store' && !place?.isLocal && code.placeOf(subject)?.key === key;
    return result.does === 'store' || (key !== undefined && result.code.effects.some(keeps));
  }

  private ofCall(call: ExpressionOf<'call'>, at: Effect, depth: number): Origin[] {
    const { name, receiver } = call;
    const one = (references?: number): Origin[] => [{ references, via: [at], source: call }];
    if (!receiver) return one(FUNCTION_GIVES_OWNERSHIP.test(name) ? 1 : /^NS[A-Z]/.test(name) ? 0 : undefined);
    if (GIVES_OWNERSHIP.test(name)) return one(1);
    if (name === 'autorelease') return one(0);
    if (INITIALIZES.test(name)) return isSelf(receiver) ? one(1) : this.ofValue(receiver, at, depth + 1);
    const mayOwn =
      /Retained|^create(?![a-z])/.test(name) ||
      (depth < 2 && this.program.routinesNamed(name).some((code) => this.mayReturnOwned(code)));
    return one(mayOwn ? undefined : 0);
  }

  private ofField(source: Expression, place: Place, at: Effect): Origin {
    const later = mentionsOf(place.key, at).filter((effect) => mayReach(at, effect));
    const next = later.find((effect) => effect.does === 'store' || isLoss(effect));
    const isMoved = next?.does === 'store' && !place.isDotted;
    return {
      references: place.isElement && !isMoved ? undefined : Number(isMoved),
      via: [at],
      source,
      movedFrom: isMoved ? place : undefined,
    };
  }

  private ofLocal(source: Expression, { key, name }: Place, at: Effect, depth: number): Origin[] {
    const mentions = mentionsOf(key, at);
    const isParameter = isSelf(source) || at.code.routine.parameters.some((each) => each.name === name);
    const isSetElsewhere = at.code.effects.some(
      ({ at: call }) =>
        call.kind === 'call' && call.args.some((arg) => arg.kind === 'address' && at.code.placeOf(arg.of)?.key === key),
    );
    if (isSetElsewhere) return [{ via: [], source }];
    return reachingStores(key, at).flatMap((store) => {
      const onEntry: Origin[] = isParameter ? [{ references: 0, via: [], source }] : [];
      const origins = store?.subject ? this.ofValue(store.subject, store, depth + 1) : onEntry;
      const since = mentions.filter((effect) => !store || mayReach(store, effect));
      const retains = since.filter((effect) => effect.does === 'retain' && effect.isBare && mayReach(effect, at));
      const losses = since.filter((effect) => isLoss(effect) && dominates(effect, at));
      return origins.map((origin) => adjusted(origin, retains.length - losses.length, retains));
    });
  }

  /** A null pointer and a constant have no origins. */
  ofValue(value: Expression, at: Effect, depth = 0): Origin[] {
    if (value.kind === 'null' || value.kind === 'constant') return [];
    if (depth > DEEPEST) return [{ via: [at], source: value }];
    if (value.kind === 'choice') return value.options.flatMap((option) => this.ofValue(option, at, depth));
    if (value.kind === 'call') return this.ofCall(value, at, depth);
    if (value.kind === 'literal' || value.kind === 'block') return [{ references: 0, via: [at], source: value }];
    if (value.kind === 'assign') return this.ofValue(value.value, at, depth);
    const place = at.code.placeOf(value);
    if (!place || (place.isLocal && place.isElement)) return [{ via: [at], source: value }];
    return place.isLocal ? this.ofLocal(value, place, at, depth) : [this.ofField(value, place, at)];
  }

  /** The caller passes a reference of its own as this argument, and has no more to do with it. */
  handsOver(call: Effect, argument: number): boolean {
    const given = call.at.kind === 'call' ? call.at.args[argument] : undefined;
    const origins = given ? this.ofValue(given, call) : [];
    const isUsedLater = mentionsOf(call.code.placeOf(given)?.key, call).some((each) => mayReach(call, each));
    return origins.length > 0 && origins.every(({ references = 0 }) => references > 0) && !isUsedLater;
  }

  /** What a field is left with, once the rest of the function has retained or released it under either name. */
  ofStore(store: Effect): Origin[] {
    const { subject, place, code } = store;
    if (!subject) return [];
    const given = code.placeOf(subject);
    const until = (key: string | undefined) => {
      const later = mentionsOf(key, store).filter((effect) => mayReach(store, effect));
      const next = later.find((effect) => effect.does === 'store' && dominates(store, effect));
      return later.filter((effect) => !next || effect.order < next.order || !dominates(next, effect));
    };
    const before = given?.isLocal ? [] : mentionsOf(given?.key, store).filter((effect) => mayReach(effect, store));
    const retains = [...before, ...until(place?.key), ...until(given?.key)].filter(
      ({ does, isBare }) => does === 'retain' && isBare,
    );
    const losses = given?.isLocal ? until(given.key).filter(isLoss).slice(0, 1) : [];
    return this.ofValue(subject, store).map((origin) =>
      adjusted(origin, retains.length - losses.length, [store, ...retains]),
    );
  }
}
