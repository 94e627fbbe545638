// Finds the piece of source that made each retain and release, and the field that it was made for.
import type { Frame } from '../../finding';
import { calledName, type Code, type Effect, effectsAt } from '../../source/effects';
import { isLastAct } from '../../source/flow';
import { type Holdings, isBorrowed, isLoss } from '../../source/holding';
import { type Field, isDeclaredToOwn, type Program } from '../../source/program';
import type { Step } from '../../source/syntax';
import type { Entry } from '../ownership/ledger';
import { methodOf, returnsOwned } from '../ownership/names';
import { countsByHand } from './edits';

export interface Deed {
  entry: Entry;
  /** For a loss: the release in the source, where only one fits. */
  effect?: Effect;
  /** Where that is. A function that jumped to the release left no frame, so one is made for it. */
  frame?: Frame;
  field?: Field;
  /** For a loss: every release in the source that fits. */
  candidates?: Effect[];
}

const MOST_TAIL_CALLS = 2;

export function frameOf({ code: { unit, routine }, at }: Pick<Effect, 'code'> & { at: { line: number } }): Frame {
  const { kind, className, name } = routine;
  const qualified = kind !== 'function' ? `${kind}[${className} ${name}]` : className ? `${className}::${name}` : name;
  return { function: qualified, file: unit.file, line: at.line };
}

const theOnly = <T>(items: T[]): T | undefined => (new Set(items).size === 1 ? items[0] : undefined);

export class DeedReader {
  private readonly acquisitions = new Map<Code, Map<Step, Field | undefined>>();

  constructor(
    private readonly program: Program,
    private readonly holdings: Holdings,
  ) {}

  /** The optimiser gives no line to code that several lines share. */
  effectsAt(frame: Frame | undefined, fits: (effect: Effect) => boolean = () => true): Effect[] {
    const code = frame && this.program.codeAt(frame);
    if (!code) return [];
    return frame.line ? effectsAt(code, frame.line, fits) : code.effects.filter(fits);
  }

  /** The functions that a call may lead to. Where the receiver's class is known, they are that class's or its kin's. */
  calleesOf(call: Effect): Code[] {
    const name = calledName(call);
    if (!name || call.at.kind !== 'call') return [];
    const type = this.program.typeOf(call.at.receiver, call.code);
    const isKin = (className: string | undefined) =>
      this.program.lineage(type).includes(className ?? '') || this.program.lineage(className).includes(type ?? '');
    return this.program
      .routinesNamed(name)
      .filter(({ routine }) => !type || type === 'id' || routine.kind !== '-' || isKin(routine.className));
  }

  /** What the functions called by these effects do last. */
  lastActs(calls: Effect[], fits: (effect: Effect) => boolean, depth = 1): Effect[] {
    const last = calls
      .flatMap((call) => this.calleesOf(call))
      .flatMap(({ effects }) =>
        effects.filter((effect) => (fits(effect) || effect.does === 'call') && isLastAct(effect)),
      );
    const further = depth < MOST_TAIL_CALLS ? this.lastActs(last, fits, depth + 1) : [];
    return [...new Set([...last.filter(fits), ...further])];
  }

  /** The field that a release gives up: its own subject, or the one that a local was taken out of. */
  fieldLostBy(loss: Effect): Field | undefined {
    const { place, subject, code } = loss;
    if (!place?.isLocal || !subject) return this.program.fieldOf(place, code);
    return theOnly(this.holdings.ofValue(subject, loss).map(({ movedFrom }) => this.program.fieldOf(movedFrom, code)));
  }

  /** The property whose synthesized setter a frame is in, or has called. */
  private propertyAt(frame: Frame | undefined): Field | undefined {
    const { className, selector = '' } = methodOf(frame);
    if (frame && !this.program.codeAt(frame))
      return selector.startsWith('set') ? this.program.property(className, selector) : undefined;
    const setters = this.effectsAt(frame, (effect) => !!calledName(effect)?.startsWith('set'));
    return theOnly(
      setters.map(({ at, code }) =>
        at.kind === 'call' ? this.program.property(this.program.typeOf(at.receiver, code), at.name) : undefined,
      ),
    );
  }

  private lossOf(entry: Entry): Deed {
    const {
      role,
      frames: [frame],
    } = entry.actor;
    const fits = ({ does }: Effect) => does === entry.event;
    const written = role === 'property' ? [] : this.effectsAt(frame, fits);
    const property = written.length === 0 && entry.event === 'release' ? this.propertyAt(frame) : undefined;
    if (property && isDeclaredToOwn(property)) return { entry, field: property };
    const effects = written.length > 0 ? written : this.lastActs(this.effectsAt(frame), fits);
    const deed = this.lossAmong(entry, effects);
    return deed.effect && written.length > 0 && frame?.line ? { ...deed, frame } : deed;
  }

  lossAmong(entry: Entry, candidates: Effect[]): Deed {
    const [effect, field] = [theOnly(candidates), theOnly(candidates.map((each) => this.fieldLostBy(each)))];
    return { entry, effect, frame: effect && frameOf(effect), field, candidates };
  }

  /** The statements of a function that take a reference for a field to keep. */
  private acquisitionsIn(code: Code): Map<Step, Field | undefined> {
    const known = this.acquisitions.get(code) ?? new Map<Step, Field | undefined>();
    if (this.acquisitions.has(code)) return known;
    this.acquisitions.set(code, known);
    for (const effect of code.effects) {
      const field = (effect.does === 'store' || effect.does === 'retain') && this.program.fieldOf(effect.place, code);
      if (!field || (effect.place?.isDotted && field.kind === 'ivar')) continue;
      const origins =
        effect.does === 'store' ? this.holdings.ofStore(effect).filter((origin) => !isBorrowed(origin)) : [];
      const via = effect.does === 'retain' && effect.isBare ? [effect] : origins.flatMap((origin) => origin.via);
      for (const { step } of via) known.set(step, field);
    }
    return known;
  }

  private fieldGainedAt(frame: Frame | undefined): Field | undefined {
    const fields = this.effectsAt(frame).flatMap(({ code, step }) => this.acquisitionsIn(code).get(step) ?? []);
    return frame?.line ? fields[0] : theOnly(fields);
  }

  /** ARC writes the retain itself. */
  private fieldStoredUnderArc(frame: Frame | undefined): Field | undefined {
    const stores = this.effectsAt(frame, ({ does, place }) => does === 'store' && !place?.isLocal);
    return theOnly(
      stores.map(({ place, code }) => (countsByHand(code.unit) ? undefined : this.program.fieldOf(place, code))),
    );
  }

  private gainOf(entry: Entry): Deed {
    const { frames, role } = entry.actor;
    if (role === 'property' || (frames[0] && !this.program.codeAt(frames[0])))
      return { entry, field: this.propertyAt(frames[0]) };
    for (const frame of frames) {
      const field = this.fieldGainedAt(frame);
      if (field) return { entry, field };
      const isReturned = returnsOwned(frame) || this.effectsAt(frame).some(({ step }) => step.role === 'return');
      if (!isReturned || this.effectsAt(frame, isLoss).length > 0) break;
    }
    const implied = entry.event === 'retain' ? this.fieldStoredUnderArc(frames[0]) : undefined;
    if (implied) return { entry, field: implied };
    // A setter that stores first may end in the retain.
    const hidden = role === 'hidden' ? this.lastActs(this.effectsAt(frames[0]), ({ does }) => does === 'retain') : [];
    return { entry, field: theOnly(hidden.map(({ code, step }) => this.acquisitionsIn(code).get(step))) };
  }

  /** What a library retains and releases for itself is nobody's deed. */
  read(entries: Entry[]): Deed[] {
    const known = new Map<Entry['actor'], Deed>();
    return entries.flatMap((entry) => {
      if (entry.actor.role === 'library') return [];
      const deed = known.get(entry.actor) ?? (entry.gains ? this.gainOf(entry) : this.lossOf(entry));
      known.set(entry.actor, deed);
      return [{ ...deed, entry }];
    });
  }

  /** `[[[Photo new] autorelease] retain]` gains two references for its field, and gives one back at once. */
  fieldRepaidBy({ effect, field }: Deed): Field | undefined {
    return effect && !field ? this.acquisitionsIn(effect.code).get(effect.step) : undefined;
  }
}
