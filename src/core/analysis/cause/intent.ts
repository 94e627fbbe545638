// Whether a field is meant to own what it points at.
import { calledName, type Effect, isSelf } from '../../source/effects';
import { mayReach } from '../../source/flow';
import { isBorrowed, isLoss } from '../../source/holding';
import { type Field, isDeclaredToOwn } from '../../source/program';
import { type Expression, type Span, textOf, type Unit } from '../../source/syntax';
import type { Inquiry } from './inquiry';

/** `disowned` is declared not to own. `unowned` merely shows no sign of owning. `either` shows signs of both. */
export type Intent = 'owns' | 'disowned' | 'unowned' | 'either';

const NOT_OWNING = /^(?:assign|weak|unsafe_unretained)$/;
export const NOT_OWNING_QUALIFIER = /\b__(?:unsafe_unretained|weak)\b[ \t]*/;
const NOT_OWNING_COMMENT = /^\s*\/[/*].*\b(?:weak|unretained|no[tn][ -]?(?:retain|own))/i;
export const TIDIES_UP = /release|free|destroy|clean|close|reset|clear|finish|stop|cancel|invalid|remove|tear|shut/i;
const VALUE_CLASS = /^NS(?:Mutable)?(?:(?:Attributed)?String|Array|Dictionary|Set|Data|Date|Number|URL|Error)$/;
/** Cocoa never retains these. */
const BACK_POINTER = /(?:delegate|data_?source)$/i;

export const cleansUp = ({ code }: Effect): boolean => /^(?:dealloc$|finalize$|~)/.test(code.routine.name);

export function releasesOf(field: Field, { program, reader }: Inquiry): Effect[] {
  const codes = new Set(program.effectsOn(field).map(({ code }) => code));
  return [...codes].flatMap(({ effects }) =>
    effects.filter((effect) => isLoss(effect) && reader.fieldLostBy(effect) === field),
  );
}

function isRemarkedWeak(unit: Unit, { start, end }: Span): boolean {
  const [restOfLine = ''] = unit.text.slice(end, end + 200).split('\n');
  const lineBefore =
    unit.text
      .slice(Math.max(0, start - 200), start)
      .split('\n')
      .at(-2) ?? '';
  return NOT_OWNING_COMMENT.test(restOfLine) || NOT_OWNING_COMMENT.test(lineBefore);
}

function isDeclaredNotToOwn({ declared }: Field, stores: Effect[]): boolean {
  if (stores.some(({ code, step, subject }) => subject?.kind !== 'null' && isRemarkedWeak(code.unit, step)))
    return true;
  if (!declared) return false;
  return NOT_OWNING_QUALIFIER.test(textOf(declared.unit, declared)) || isRemarkedWeak(declared.unit, declared);
}

/** The attributes of a read-only property say nothing of its instance variable. */
function hasAssignProperty({ property }: Field): boolean {
  const attributes = property?.attributes ?? ['readonly'];
  return !attributes.includes('readonly') && attributes.some((each) => NOT_OWNING.test(each));
}

/** The dead object gave itself to something that it keeps. To retain it there would make a cycle. */
function pointsAtItsKeeper(stores: Effect[], { program, finding }: Inquiry): boolean {
  const keeps = (call: Effect) => {
    const { code, at, step } = call;
    const made = code.effects.filter((each) => each.step === step && each.does === 'store').map(({ place }) => place);
    const places = [...made, code.placeOf(at.kind === 'call' ? at.receiver : undefined)];
    const isIt = (value: Expression | undefined) =>
      places.some((place) => place && place.key === code.placeOf(value)?.key);
    const keepsLocal = ({ does, place, subject, at: use }: Effect) =>
      does === 'store'
        ? !place?.isLocal && isIt(subject)
        : use.kind === 'call' &&
          /^(?:add|set|insert)/.test(use.name) &&
          use.args.some(isIt) &&
          code.placeOf(use.receiver)?.isLocal === false;
    return places.some((place) => place && !place.isLocal) || code.effects.some(keepsLocal);
  };
  return stores.some(({ code, subject }) => {
    const { routine } = code;
    const index = routine.parameters.findIndex(({ name }) => name === code.placeOf(subject)?.name);
    const givesSelf = (call: Effect) =>
      calledName(call) === routine.name && call.at.kind === 'call' && isSelf(call.at.args[index]);
    const callers = program.methodsOf(finding.className, routine.name.split(':')[0]);
    return callers.some(({ effects }) => effects.some((call) => givesSelf(call) && keeps(call)));
  });
}

/** An owner would have released it first. */
function isDroppedUnreleased(stores: Effect[], releases: Effect[]): boolean {
  const drops = ({ subject, code }: Effect) =>
    subject?.kind === 'null' &&
    !/^_*init/.test(code.routine.name) &&
    !code.effects.some((each) => isLoss(each) || each.step.role === 'return') &&
    !releases.some((release) => release.code === code);
  return stores.some(drops);
}

export function intentOf(field: Field, inquiry: Inquiry): Intent {
  if (isDeclaredToOwn(field)) return 'owns';
  const effects = inquiry.program.effectsOn(field);
  const stores = effects.filter(({ does }) => does === 'store');
  const origins = stores.map((store) => inquiry.holdings.ofStore(store));
  const isRetained = effects.some(({ does, isBare }) => does === 'retain' && isBare);
  if (isRetained || origins.flat().some(({ references = 0, movedFrom }) => references > 0 && !movedFrom)) return 'owns';
  if (isDeclaredNotToOwn(field, stores)) return 'disowned';

  const releases = releasesOf(field, inquiry);
  const isKeepers = () => pointsAtItsKeeper(stores, inquiry);
  if (hasAssignProperty(field)) {
    const isValue = VALUE_CLASS.test(field.property?.type ?? '');
    const isSettled = releases.length === 0 || BACK_POINTER.test(field.name) || (!isValue && isKeepers());
    return isSettled || (!isValue && !releases.some(cleansUp)) ? 'disowned' : 'either';
  }
  // One wrong release is likelier than several wrong stores.
  if (releases.length === 1 && origins.filter((each) => each.some(isBorrowed)).length > 1) return 'unowned';
  const makesWay = (release: Effect) =>
    stores.some((store) => (release.place?.isLocal ? store.code === release.code : mayReach(release, store)));
  if (releases.some(makesWay)) return 'owns';
  const endsIt = (release: Effect) => cleansUp(release) || TIDIES_UP.test(release.code.routine.name);
  if (!releases.some(endsIt)) return 'unowned';
  if (releases.length > 1) return 'owns';
  if (isKeepers()) return 'unowned';
  return BACK_POINTER.test(field.name) || isDroppedUnreleased(stores, releases) ? 'either' : 'owns';
}
