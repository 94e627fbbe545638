// One dead object's evidence, joined to the source: for each field that held it, what it took and what it gave up.
import type { Finding, Frame } from '../../finding';
import { calledName, type Effect } from '../../source/effects';
import { Holdings, isBorrowed, type Origin } from '../../source/holding';
import { type Field, Program } from '../../source/program';
import type { Sources } from '../../source/syntax';
import { nameHolders, variableName } from '../holders';
import { lateRelease } from '../ownership/explain';
import { happeningsOf } from '../ownership/history';
import { type Entry, ledgerOf } from '../ownership/ledger';
import type { Scene } from '../scene';
import { type Deed, DeedReader } from './deeds';

export interface Account {
  field: Field;
  /** How many references were taken for it. */
  gains: number;
  /** Its releases in order. The last may be the one that was sent to the zombie. */
  losses: Deed[];
  /** How many places of that name still point at the object. */
  holders: number;
  /** The late use went through it. */
  isUsed: boolean;
}

const MOST_CANDIDATES = 30;

const isNotLookUp = (frame: Frame) => !/^_*objc_/.test(frame.function ?? '');

export const countOf = (deeds: Deed[]): number => deeds.reduce((sum, { entry }) => sum + entry.count, 0);

export class Inquiry {
  readonly finding: Finding;
  readonly program: Program;
  readonly holdings: Holdings;
  readonly reader: DeedReader;
  readonly entries: Entry[];
  readonly deeds: Deed[];
  /** The late use, if that was a release. */
  readonly late?: Deed;
  /** The user's frames of the late use, innermost first. */
  readonly users: Frame[];
  /** What the source does on each line that the object's own stacks pass through. */
  readonly seen: Effect[];
  readonly accounts: Account[];
  private readonly holding: Field[];

  constructor(
    readonly scene: Scene,
    sources: Sources,
  ) {
    const finding = (this.finding = scene.finding);
    this.program = new Program(sources);
    this.holdings = new Holdings(this.program);
    this.reader = new DeedReader(this.program, this.holdings);
    const [recorded, late] = [happeningsOf({ history: [], ...finding }), lateRelease(finding)];
    this.entries = ledgerOf(late ? [...recorded, late] : recorded, (frame) =>
      scene.reader.symbols.statementAt(frame),
    ).entries;
    this.users = finding.access?.frames.filter((frame) => !frame.library) ?? [];
    this.seen = this.framesSeen().flatMap((frame) => this.reader.effectsAt(frame));
    this.holding = this.holdingFields();
    this.deeds = this.narrowed(this.reader.read(this.entries));
    this.late = this.deeds.findLast(({ entry }) => entry.stack === late?.stack && entry.index === undefined);
    this.accounts = this.openAccounts();
  }

  private framesSeen(): Frame[] {
    const stacks = [...new Set([this.finding.allocated, ...this.entries.map(({ stack }) => stack)])];
    const frames = stacks.flatMap((stack) => stack?.frames ?? []).filter((frame) => !frame.library && frame.line);
    return [...new Map(frames.map((frame) => [`${frame.function} ${frame.line}`, frame])).values()];
  }

  /** Several files may each have a static variable of one name. The stacks say which is meant. */
  private globalNamed(name: string): Field {
    const seen = [...this.users.flatMap((frame) => this.reader.effectsAt(frame)), ...this.seen];
    const fields = seen.map(({ place, code }) =>
      place?.name === name ? this.program.fieldOf(place, code) : undefined,
    );
    return fields.find((field) => field?.kind === 'global') ?? this.program.global(name);
  }

  private holdingFields(): Field[] {
    const named = nameHolders(this.scene.block?.holders ?? [], this.scene.reader);
    return named.flatMap(({ kind, className, holder: { name } }) => {
      if (kind === 'global') return this.globalNamed(variableName(name));
      return (className && this.program.ivar(className, name.slice(className.length + 1))) || [];
    });
  }

  /** Whether the value was made, retained or passed on at a line of the object's own stacks. */
  isSeen(origins: Origin[]): boolean {
    return origins.some(({ via }) => via.some(({ step }) => this.seen.some((each) => each.step === step)));
  }

  /** Where the optimiser has merged several releases or left no frame, those of other objects are struck out. */
  private narrowed(deeds: Deed[]): Deed[] {
    const known = new Set([...this.holding, ...deeds.flatMap(({ field }) => field ?? [])]);
    const mayBeOfIt = (release: Effect) => {
      const field = this.reader.fieldLostBy(release);
      if (!field) {
        const origins = release.subject ? this.holdings.ofValue(release.subject, release) : [];
        return this.isSeen(origins) || (origins.length > 0 && origins.every(isBorrowed));
      }
      const stores = this.program.effectsOn(field).filter(({ does }) => does === 'store');
      return known.has(field) || stores.some((store) => this.isSeen(this.holdings.ofStore(store)));
    };
    const verdicts = new Map<Effect[], Effect[]>();
    return deeds.map((deed) => {
      const { candidates = [], entry } = deed;
      if (candidates.length < 2 || candidates.length > MOST_CANDIDATES) return deed;
      const left = verdicts.get(candidates) ?? candidates.filter(mayBeOfIt);
      verdicts.set(candidates, left);
      return left.length > 0 ? this.reader.lossAmong(entry, left) : deed;
    });
  }

  /** The fields that a read may have its value from: directly, through a local, or from a getter. */
  private fieldsBehind(effect: Effect, depth = 0): Field[] {
    const { place, code, does, at } = effect;
    const { program } = this;
    if (at.kind === 'call' && calledName(effect) && at.args.length === 0 && depth < 2) {
      const returned = this.reader
        .calleesOf(effect)
        .flatMap(({ effects }) => effects.filter(({ step }) => step.role === 'return'));
      const property = program.property(program.typeOf(at.receiver, code), at.name);
      return property ? [property] : returned.flatMap((each) => this.fieldsBehind(each, depth + 1));
    }
    if (!place || does === 'store') return [];
    if (!place.isLocal) return [program.fieldOf(place, code) ?? []].flat();
    const sources = this.holdings.ofValue(effect.subject ?? at, effect).map(({ source }) => source.start);
    const reads = code.effects.filter((each) => sources.includes(each.at.start) && !each.place?.isLocal);
    return depth < 2 ? reads.flatMap((each) => this.fieldsBehind(each, depth + 1)) : [];
  }

  /** An object that came in as a parameter was read by a caller. */
  private fieldsUsed(): Set<Field> {
    if (this.late) return new Set(this.late.field ? [this.late.field] : []);
    const used = new Set<Field>();
    for (const frame of this.users.slice(0, 3)) {
      const effects = this.reader.effectsAt(frame);
      const isNamed = (effect: Effect) => calledName(effect) === this.finding.selector;
      const hidden = effects.some(isNamed) ? [] : this.reader.lastActs(effects, isNamed);
      const reads = [
        ...effects,
        ...hidden.flatMap(({ code, step }) => code.effects.filter((each) => each.step === step)),
      ];
      for (const field of reads.flatMap((effect) => this.fieldsBehind(effect))) used.add(field);
      if (!reads.some(({ place, code }) => code.routine.parameters.some(({ name }) => name === place?.name))) break;
    }
    return used;
  }

  /** The field that the late message was sent to. The search for holders cannot name a member of a struct. */
  private fieldsSentTo(): Field[] {
    const [sender] = this.users;
    if (!sender?.line || sender !== this.finding.access?.frames.find(isNotLookUp)) return [];
    const calls = this.reader.effectsAt(sender, (effect) => calledName(effect) === this.finding.selector);
    const fields = calls.map(({ at, code }) =>
      this.program.fieldOf(code.placeOf(at.kind === 'call' ? at.receiver : undefined), code),
    );
    return new Set(fields).size === 1 && fields[0] ? [fields[0]] : [];
  }

  private openAccounts(): Account[] {
    const [{ holding }, used] = [this, this.fieldsUsed()];
    const fields = new Set([...this.deeds.flatMap(({ field }) => field ?? []), ...holding, ...this.fieldsSentTo()]);
    return [...fields].map((field) => {
      const own = this.deeds.filter((deed) => deed.field === field);
      const repaid = this.deeds.filter((deed) => this.reader.fieldRepaidBy(deed) === field);
      return {
        field,
        gains: Math.max(0, countOf(own.filter(({ entry }) => entry.gains)) - countOf(repaid)),
        losses: own.filter(({ entry }) => !entry.gains),
        holders: holding.filter((each) => each === field).length,
        isUsed: used.has(field),
      };
    });
  }

  /** It has given up or leaned on more references than it took. */
  isOverdrawn({ gains, losses, holders, isUsed }: Account): boolean {
    const earlier = countOf(losses.filter((loss) => loss !== this.late));
    return earlier + Math.max(holders, Number(isUsed)) > gains;
  }

  /** 'the Address' */
  get noun(): string {
    return `the ${this.finding.className ?? 'object'}`;
  }
}
