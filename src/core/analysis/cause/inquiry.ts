// One dead object's evidence, joined to the source: for each field that held it, what it took and what it gave up.
import type { Finding, Frame } from '../../finding';
import { calledName, type Effect } from '../../source/effects';
import { Holdings } from '../../source/holding';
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
  readonly accounts: Account[];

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
    this.deeds = this.reader.read(this.entries);
    this.late = this.deeds.findLast(({ entry }) => entry.stack === late?.stack && entry.index === undefined);
    this.users = finding.access?.frames.filter((frame) => !frame.library) ?? [];
    this.accounts = this.openAccounts();
  }

  private holdingFields(): Field[] {
    const named = nameHolders(this.scene.block?.holders ?? [], this.scene.reader);
    return named.flatMap(({ kind, className, holder: { name } }) => {
      if (kind === 'global') return this.program.global(variableName(name));
      return (className && this.program.ivar(className, name.slice(className.length + 1))) || [];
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

  private openAccounts(): Account[] {
    const [holding, used] = [this.holdingFields(), this.fieldsUsed()];
    const fields = new Set([...this.deeds.flatMap(({ field }) => field ?? []), ...holding]);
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
