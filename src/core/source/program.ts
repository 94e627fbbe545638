// Questions about the whole program: which field a name means, and who else touches it.
import type { Frame } from '../finding';
import { type Code, type Effect, isSelf, type Place, readCode, setterOf } from './effects';
import {
  type Declaration,
  type Expression,
  type Macro,
  type Routine,
  routineAt,
  type Sources,
  type Unit,
} from './syntax';

export type Declared = Declaration & { unit: Unit };

/** An instance variable, a member of a struct or a global. The same field is always the same object. */
export interface Field {
  name: string;
  /** 'Parcel.destination' */
  label: string;
  kind: 'ivar' | 'member' | 'global';
  className?: string;
  /** For a global that is private to a file. */
  unit?: Unit;
  declared?: Declared;
  property?: Declared;
}

export const isDeclaredToOwn = ({ property }: Field): boolean =>
  property?.attributes?.some((each) => /^(?:retain|strong|copy)$/.test(each)) ?? false;

interface KnownClass {
  superclass?: string;
  files: Set<string>;
}

const MOST_FILES_PARSED_FOR_ONE_NAME = 40;
const CLASS_HEADING = /@(interface|implementation)\s+(\w+)\s*(?:<[^>]*>\s*)?(?::\s*(\w+))?/g;

const escaped = (word: string) => word.replace(/\W/g, '\\$&');

function remembered<Key, Value>(known: Map<Key, Value>, key: Key, make: () => Value): Value {
  if (!known.has(key)) known.set(key, make());
  return known.get(key) as Value;
}

export class Program {
  private readonly codes = new Map<Routine, Code>();
  private readonly fields = new Map<string, Field>();
  private readonly effects = new Map<Field, Effect[]>();
  private readonly routines = new Map<string, Code[]>();
  private readonly macros = new Map<string, Macro | undefined>();
  private classIndex?: Map<string, KnownClass>;

  constructor(readonly sources: Sources) {}

  /** A search of the text, only to spare the parser most of the files. */
  private get classes() {
    if (this.classIndex) return this.classIndex;
    const index = (this.classIndex = new Map<string, KnownClass>());
    for (const [file, text] of this.sources.texts()) {
      for (const [, , name = '', superclass] of text.matchAll(CLASS_HEADING)) {
        const known = index.get(name) ?? { files: new Set() };
        index.set(name, { superclass: known.superclass ?? superclass, files: known.files.add(file) });
      }
    }
    return index;
  }

  /** The class, and then each of its superclasses. */
  lineage(className: string | undefined): string[] {
    const names: string[] = [];
    for (let name = className; name && !names.includes(name); name = this.classes.get(name)?.superclass)
      names.push(name);
    return names;
  }

  private unitsWhere(fits: (text: string, file: string) => boolean): Unit[] {
    const files = [...this.sources.texts()].filter(([file, text]) => fits(text, file));
    return files.slice(0, MOST_FILES_PARSED_FOR_ONE_NAME).flatMap(([file]) => this.sources.unit(file) ?? []);
  }

  private unitsOf(className: string): Unit[] {
    return [...(this.classes.get(className)?.files ?? [])].flatMap((file) => this.sources.unit(file) ?? []);
  }

  private macro(name: string, unit: Unit): Macro | undefined {
    const within = ({ macros }: Unit) => macros.findLast((macro) => macro.name === name);
    const defines = new RegExp(String.raw`define\s+${escaped(name)}\(`);
    const inHeaders = () =>
      this.unitsWhere((text, file) => /\.p?c?h\w*$/.test(file) && defines.test(text)).map(within)[0];
    return within(unit) ?? (/[A-Z]/.test(name) ? remembered(this.macros, name, inHeaders) : undefined);
  }

  code(unit: Unit, routine: Routine): Code {
    return remembered(this.codes, routine, () => readCode(unit, routine, (name) => this.macro(name, unit)));
  }

  /** The lines of a file that has changed since the build are not the lines that ran. */
  codeAt({ file, line, function: name, library }: Frame): Code | undefined {
    const unit = file && !library && this.sources.sinceBuild(file) !== 'changed' ? this.sources.unit(file) : undefined;
    const isNamed = (each: Routine) =>
      name === each.name || (name?.includes(`[${each.className}`) && name.endsWith(` ${each.name}]`));
    const routine = line ? routineAt(unit, line) : unit?.routines.find(isNamed);
    return unit && routine && this.code(unit, routine);
  }

  private codesMentioning(word: string, units: Unit[], fits: (routine: Routine) => boolean = () => true): Code[] {
    return units.flatMap((unit) => {
      const hidden = unit.macros.filter(({ text }) => text.includes(word)).map(({ name }) => name);
      const mentions = ({ start, end }: Routine) =>
        [word, ...hidden].some((each) => unit.text.slice(start, end).includes(each));
      return unit.routines.filter((each) => fits(each) && mentions(each)).map((each) => this.code(unit, each));
    });
  }

  /** Every function or method of that name, in any class. */
  routinesNamed(name: string): Code[] {
    const word = name.split(':')[0] ?? '';
    const heading = new RegExp(
      String.raw`^(?:[ \t]*[-+]\s*\([^)]*\)\s*|\w[^\n;=]*[\s*:])?${escaped(word)}\b[^;{]*;?\s*\{`,
      'm',
    );
    const find = () => this.unitsWhere((text) => text.includes(word) && heading.test(text));
    return remembered(this.routines, name, () => this.codesMentioning(word, find(), (each) => each.name === name));
  }

  /** The class's own methods, then those that it inherits. */
  methodsOf(className: string | undefined, word = ''): Code[] {
    return this.lineage(className).flatMap((name) =>
      this.codesMentioning(word, this.unitsOf(name), (each) => each.className === name),
    );
  }

  private ownIvar(className: string, name: string): Field | undefined {
    const units = this.unitsOf(className);
    const all = units.flatMap((unit) =>
      unit.declarations.filter((each) => each.className === className).map((each) => ({ ...each, unit })),
    );
    const links = units.flatMap(({ synthesized }) => synthesized).filter((each) => each.className === className);
    const ivarOf = (property: string) => links.find((link) => link.property === property)?.ivar;
    const backs = ({ name: property }: Declared) =>
      (ivarOf(property) ?? `_${property}`) === name || (!ivarOf(property) && property === name && declared);
    const declared = all.find((each) => !each.attributes && each.name === name);
    // A class extension may declare a read-only property again, with its real attributes.
    const properties = all.filter((each) => each.attributes && backs(each));
    const property = properties.find(({ attributes }) => !attributes?.includes('readonly')) ?? properties[0];
    if (!declared && !property && !links.some(({ ivar }) => ivar === name)) return undefined;
    return { name, label: `${className}.${name}`, kind: 'ivar', className, declared, property };
  }

  ivar(className: string | undefined, name: string): Field | undefined {
    for (const each of this.lineage(className)) {
      const field = this.fields.get(`${each}.${name}`) ?? this.ownIvar(each, name);
      if (field) return remembered(this.fields, field.label, () => field);
    }
    return undefined;
  }

  /** The instance variable behind a property, given its name or its setter's. */
  property(className: string | undefined, accessor: string): Field | undefined {
    const fits = (name: string) => name === accessor || setterOf(name) === accessor;
    for (const each of this.lineage(className)) {
      const units = this.unitsOf(each);
      const link = units
        .flatMap(({ synthesized }) => synthesized)
        .find((one) => one.className === each && fits(one.property));
      const { name } =
        units
          .flatMap(({ declarations }) => declarations)
          .find((one) => one.className === each && one.attributes && fits(one.name)) ?? {};
      const field = link ? this.ivar(each, link.ivar) : name && (this.ivar(each, `_${name}`) ?? this.ivar(each, name));
      if (field) return field;
    }
    return undefined;
  }

  /** With no `unit`, it is looked for in every file. */
  global(name: string, unit?: Unit): Field {
    const isStatic = new RegExp(String.raw`\bstatic\b[^;(){}]*\b${escaped(name)}\s*[=;,[]`);
    const homes = unit
      ? [unit].filter(({ text }) => isStatic.test(text))
      : this.unitsWhere((text) => isStatic.test(text));
    const home = homes.length === 1 ? homes[0] : undefined;
    return remembered(this.fields, `${home?.file} ${name}`, () => {
      const declaration = home?.declarations.find((each) => !each.className && each.name === name);
      return {
        name,
        label: name,
        kind: 'global',
        unit: home,
        declared: home && declaration && { ...declaration, unit: home },
      };
    });
  }

  typeOf(expression: Expression | undefined, code: Code): string | undefined {
    if (isSelf(expression)) return code.routine.className;
    const place = code.placeOf(expression);
    if (!place) return undefined;
    const { parameters, body } = code.routine;
    if (place.isLocal) return [...parameters, ...body().locals].find(({ name }) => name === place.name)?.type;
    const field = this.fieldOf(place, code);
    return (field?.declared ?? field?.property)?.type;
  }

  fieldOf(place: Place | undefined, code: Code): Field | undefined {
    if (!place || place.isLocal) return undefined;
    const { name, owner, isDotted } = place;
    const { className, kind } = code.routine;
    if (!owner) {
      const isMember =
        kind === 'function' &&
        className &&
        !code.unit.declarations.some((each) => !each.className && each.name === name);
      return (
        (kind === '-' ? this.ivar(className, name) : undefined) ??
        (isMember ? this.member(name) : this.global(name, code.unit))
      );
    }
    const type = this.typeOf(owner, code);
    if (isDotted) return this.property(type, name) ?? this.member(name);
    return (
      this.ivar(type, name) ?? (type && type !== 'id' ? undefined : this.ivar(className, name)) ?? this.member(name)
    );
  }

  /** The members of structs and of C++ classes are told apart by their names alone. */
  private member(name: string): Field {
    return remembered(this.fields, `.${name}`, () => ({ name, label: name, kind: 'member' }));
  }

  private unitsThatMayTouch({ name, kind, className = '', unit }: Field): Unit[] {
    if (unit) return [unit];
    const [named, reached] = [
      new RegExp(String.raw`\b${escaped(name)}\b`),
      new RegExp(String.raw`(?:->|\.)${escaped(name)}\b`),
    ];
    if (kind !== 'ivar') return this.unitsWhere((text) => (kind === 'global' ? named : reached).test(text));
    const heirs = [...this.classes].filter(([each]) => this.lineage(each).includes(className));
    const files = new Set(heirs.flatMap(([, each]) => [...each.files]));
    const touches = (text: string, file: string) => (files.has(file) ? named.test(text) : text.includes(`->${name}`));
    return [...new Set([...this.unitsOf(className), ...this.unitsWhere(touches)])];
  }

  /** What any function does to the field itself. To use its property is to call an accessor. */
  effectsOn(field: Field): Effect[] {
    const isOn = ({ place, code }: Effect) =>
      place?.name === field.name && !(place.isDotted && field.kind === 'ivar') && this.fieldOf(place, code) === field;
    const find = () =>
      this.codesMentioning(field.name, this.unitsThatMayTouch(field)).flatMap(({ effects }) => effects.filter(isOn));
    return remembered(this.effects, field, find);
  }
}
