// A field held the object without a reference of its own: which store put it there, and how to mend that store.
import type { Edit, Fix } from '../../finding';
import { type Effect, setterOf } from '../../source/effects';
import { mayReach, mentionsOf } from '../../source/flow';
import { type Declared, type Field, isDeclaredToOwn } from '../../source/program';
import { type Expression, textOf } from '../../source/syntax';
import type { Mistake } from '../scene';
import { frameOf } from './deeds';
import {
  asReceiver,
  countsByHand,
  fixAt,
  insertAtStart,
  prefersMacros,
  replace,
  replaceStatement,
  sending,
} from './edits';
import type { Account, Inquiry } from './inquiry';
import { cleansUp, NOT_OWNING_QUALIFIER, releasesOf } from './intent';
import { likeliestStores } from './stores';

function takingFor(field: Field, store: Effect, { program }: Inquiry): string {
  const type = (field.declared ?? field.property)?.type ?? '';
  const given = program.typeOf(store.subject, store.code);
  if (type.startsWith('NSMutable') && given === type.replace('Mutable', '')) return 'mutableCopy';
  if (type.startsWith('NS') && given === type.replace('NS', 'NSMutable')) return 'copy';
  const { name = '', attributes = [] } = field.property ?? {};
  const isSetter = store.code.routine.name === setterOf(name) || type === 'NSString';
  const isCopied = attributes.includes('copy') && isSetter && !type.startsWith('NSMutable');
  return isCopied || type === 'block' || store.subject?.kind === 'block' ? 'copy' : 'retain';
}

/** Nothing so far has given up what the field held before. */
function overwritesOldValue(store: Effect): boolean {
  const isFirst = /^_*init/.test(store.code.routine.name) || store.code.routine.kind !== '-';
  return (
    !isFirst &&
    !mentionsOf(store.place?.key, store).some((effect) => mayReach(effect, store) && effect.step !== store.step)
  );
}

function storeEdits(store: Effect, value: Expression, taking: string): { edits: Edit[]; advice: string } {
  const { unit } = store.code;
  const { at, step } = store;
  const isWholeStatement = step.role === 'do' && step.value?.start === at.start && step.value.end === at.end;
  const target = at.kind === 'assign' ? textOf(unit, at.target) : '';
  const replaces = isWholeStatement && overwritesOldValue(store);
  const owned =
    value.kind === 'call' && value.name === 'autorelease' && value.receiver?.kind === 'call'
      ? value.receiver
      : undefined;
  const advice = owned
    ? 'Do not autorelease what is stored here.'
    : `${taking === 'retain' ? 'Retain' : 'Copy'} what is stored here.`;
  if (at.macro) return { edits: [], advice };
  if (replaces && !owned && taking !== 'mutableCopy' && prefersMacros(unit)) {
    const macro = taking === 'copy' ? 'ASSIGNCOPY' : 'ASSIGN';
    return {
      edits: replace(unit, at, `${macro}(${target}, ${textOf(unit, value)})`),
      advice: `Store it with ${macro}.`,
    };
  }
  const given = owned ? textOf(unit, owned) : sending(unit, taking, asReceiver(unit, value));
  if (!replaces || owned) return { edits: replace(unit, value, given), advice };
  const statement = unit.text.slice(step.start, value.start) + given + unit.text.slice(value.end, step.end);
  return { edits: replaceStatement(store, [`${sending(unit, 'autorelease', target)};`], statement, []), advice };
}

/** A field that is to own from now on has to be released too. */
function releaseInDealloc(field: Field, { program }: Inquiry): Edit[] {
  const dealloc = program
    .methodsOf(field.className, 'dealloc')
    .find(({ routine }) => routine.name === 'dealloc' && routine.className === field.className);
  return dealloc
    ? insertAtStart(dealloc.unit, dealloc.routine, `${sending(dealloc.unit, 'release', field.name)};`)
    : [];
}

const lacksRelease = (field: Field, inquiry: Inquiry) =>
  field.kind === 'ivar' && !releasesOf(field, inquiry).some(cleansUp) && !isDeclaredToOwn(field);

/** A store that passes by a synthesized setter which would have done it right. */
function throughSetter({ property, className }: Field, store: Effect, { program }: Inquiry): Fix | undefined {
  const { at, step, subject, code } = store;
  if (!property || property.attributes?.includes('readonly') || !subject || at.kind !== 'assign' || store.place?.owner)
    return undefined;
  const setter = setterOf(property.name);
  const isWritten = program.methodsOf(className, setter.slice(0, -1)).some(({ routine }) => routine.name === setter);
  const isRenamed = property.attributes?.some((each) => each.startsWith('setter'));
  if (isWritten || isRenamed || at.macro || step.value?.start !== at.start || step.role !== 'do') return undefined;
  if (!overwritesOldValue(store)) return undefined;
  const { unit } = code;
  const edits = /\bself\.\w+\s*=[^=]/.test(unit.text)
    ? replace(unit, at.target, `self.${property.name}`)
    : replace(unit, at, `[self ${setter}${textOf(unit, subject)}]`);
  return fixAt(frameOf(store), `Store it through the property ${property.name}.`, edits, program.sources);
}

export function storeFix(field: Field, store: Effect, inquiry: Inquiry): Fix {
  const { sources } = inquiry.program;
  if (!store.subject) return { frame: frameOf(store), advice: 'Retain what is stored here.' };
  const bySetter = isDeclaredToOwn(field) && throughSetter(field, store, inquiry);
  if (bySetter) return bySetter;
  const { edits, advice } = storeEdits(store, store.subject, takingFor(field, store, inquiry));
  if (releasesOf(field, inquiry).length > 0 || !lacksRelease(field, inquiry))
    return fixAt(frameOf(store), advice, edits, sources);
  const isOnlyStore = inquiry.program
    .effectsOn(field)
    .every((each) => each === store || each.does !== 'store' || each.subject?.kind === 'null');
  const all = isOnlyStore && edits.length > 0 ? [...edits, ...releaseInDealloc(field, inquiry)] : [];
  return fixAt(frameOf(store), advice.replace(/\.$/, `, and release ${field.name} in -dealloc.`), all, sources);
}

/** Where a synthesized setter or ARC makes the store, the declaration decides whether it retains. */
export function declarationFix(field: Field, inquiry: Inquiry, isBackPointer = false): Fix | undefined {
  const { program } = inquiry;
  const methods = program.methodsOf(field.className);
  const isByHand = methods.some(({ unit }) => countsByHand(unit)) || inquiry.deeds.some(({ effect }) => effect);
  const fix = (declared: Declared, advice: string, edits: Edit[]) => {
    const frame = { function: field.label, file: declared.unit.file, line: declared.line };
    return fixAt(frame, advice, edits, program.sources);
  };
  const reword = (declared: Declared, old: RegExp, word: string) => {
    const text = textOf(declared.unit, declared);
    return old.test(text) && !/,[^)]*;/.test(text) ? replace(declared.unit, declared, text.replace(old, word)) : [];
  };
  const { property, declared } = field;
  const strong = isBackPointer ? 'weak' : 'strong';
  if (
    property &&
    !property.attributes?.includes('readonly') &&
    !methods.some(({ routine }) => routine.name === setterOf(property.name))
  ) {
    const edits = reword(property, /\b(?:assign|unsafe_unretained)\b/, isByHand ? 'retain' : strong);
    if (!isByHand) return fix(property, `Declare the property ${strong}.`, declared ? [] : edits);
    if (!lacksRelease(field, inquiry)) return fix(property, 'Declare the property retain.', edits);
    const release = edits.length > 0 ? releaseInDealloc(field, inquiry) : [];
    return fix(property, `Declare the property retain, and release ${field.name} in -dealloc.`, [...edits, ...release]);
  }
  if (isByHand || !declared || !NOT_OWNING_QUALIFIER.test(textOf(declared.unit, declared))) return undefined;
  return fix(declared, `Declare it ${strong}.`, reword(declared, NOT_OWNING_QUALIFIER, isBackPointer ? '__weak ' : ''));
}

/** For a field that is meant to own. It gives nothing where every store does take a reference. */
export function notRetained({ field, losses }: Account, inquiry: Inquiry): Mistake | undefined {
  const { stores, isSure } = likeliestStores(field, inquiry);
  const fixes = stores.map((store) => storeFix(field, store, inquiry));
  if (fixes.length === 0) return undefined;
  const verdict = `${field.label} is ${losses.length > 0 ? 'released as if it owned' : 'meant to own'} ${inquiry.noun}, but it was stored without a retain`;
  return { cause: 'not-retained', verdict, ...(isSure ? { fix: fixes[0] } : { possibleFixes: fixes }) };
}
