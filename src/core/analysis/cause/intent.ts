// Whether a field is meant to own what it points at.
import type { Effect } from '../../source/effects';
import { mayReach } from '../../source/flow';
import { isBorrowed, isLoss } from '../../source/holding';
import type { Field } from '../../source/program';
import { textOf } from '../../source/syntax';
import type { Inquiry } from './inquiry';

/** `disowned` is declared not to own. `unowned` merely shows no sign of owning. */
export type Intent = 'owns' | 'disowned' | 'unowned';

const OWNING = /^(?:retain|strong|copy)$/;
const NOT_OWNING = /^(?:assign|weak|unsafe_unretained)$/;
export const NOT_OWNING_QUALIFIER = /\b__(?:unsafe_unretained|weak)\b[ \t]*/;
const NOT_OWNING_COMMENT = /^\s*\/[/*].*\b(?:weak|unretained|no[tn][ -]?(?:retain|own))/i;
const TIDIES_UP = /release|free|destroy|clean|close|reset|clear/i;
/** Cocoa never retains these. */
const BACK_POINTER = /(?:delegate|data_?source)$/i;

export const cleansUp = ({ code }: Effect): boolean => /^(?:dealloc$|finalize$|~)/.test(code.routine.name);

export function releasesOf(field: Field, { program, reader }: Inquiry): Effect[] {
  const codes = new Set(program.effectsOn(field).map(({ code }) => code));
  return [...codes].flatMap(({ effects }) =>
    effects.filter((effect) => isLoss(effect) && reader.fieldLostBy(effect) === field),
  );
}

function isDeclaredNotToOwn({ property, declared }: Field): boolean {
  const attributes = property?.attributes ?? [];
  // The attributes of a read-only property say nothing of its instance variable.
  if (!attributes.includes('readonly') && attributes.some((each) => NOT_OWNING.test(each))) return true;
  if (!declared) return false;
  const [restOfLine = ''] = declared.unit.text.slice(declared.end, declared.end + 200).split('\n');
  return NOT_OWNING_QUALIFIER.test(textOf(declared.unit, declared)) || NOT_OWNING_COMMENT.test(restOfLine);
}

export function intentOf(field: Field, inquiry: Inquiry): Intent {
  if (field.property?.attributes?.some((each) => OWNING.test(each))) return 'owns';
  const effects = inquiry.program.effectsOn(field);
  const stores = effects.filter(({ does }) => does === 'store');
  const origins = stores.map((store) => inquiry.holdings.ofStore(store));
  const isRetained = effects.some(({ does, isBare }) => does === 'retain' && isBare);
  if (isRetained || origins.flat().some(({ references = 0, movedFrom }) => references > 0 && !movedFrom)) return 'owns';
  if (isDeclaredNotToOwn(field)) return 'disowned';

  const releases = releasesOf(field, inquiry);
  // One wrong release is likelier than several wrong stores.
  if (releases.length === 1 && origins.filter((each) => each.some(isBorrowed)).length > 1) return 'unowned';
  const makesWay = (release: Effect) =>
    stores.some((store) => (release.place?.isLocal ? store.code === release.code : mayReach(release, store)));
  if (releases.some(makesWay)) return 'owns';
  const endsIt = (release: Effect) => cleansUp(release) || TIDIES_UP.test(release.code.routine.name);
  return !BACK_POINTER.test(field.name) && releases.some(endsIt) ? 'owns' : 'unowned';
}
