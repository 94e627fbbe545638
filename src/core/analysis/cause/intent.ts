// Whether a field is meant to own what it points at.
import type { Effect } from '../../source/effects';
import { isLoss } from '../../source/holding';
import type { Field } from '../../source/program';
import { textOf } from '../../source/syntax';
import type { Inquiry } from './inquiry';

/** `disowned` is declared not to own. `unowned` merely shows no sign of owning. */
export type Intent = 'owns' | 'disowned' | 'unowned';

const OWNING = /^(?:retain|strong|copy)$/;
const NOT_OWNING = /^(?:assign|weak|unsafe_unretained)$/;
export const NOT_OWNING_QUALIFIER = /\b__(?:unsafe_unretained|weak)\b[ \t]*/;
/** Cocoa never retains these. */
const BACK_POINTER = /(?:delegate|data_?source)$/i;

export const cleansUp = ({ code }: Effect): boolean => /^(?:dealloc$|finalize$|~)/.test(code.routine.name);

export function releasesOf(field: Field, { program, reader }: Inquiry): Effect[] {
  const codes = new Set(program.effectsOn(field).map(({ code }) => code));
  return [...codes].flatMap(({ effects }) =>
    effects.filter((effect) => isLoss(effect) && reader.fieldLostBy(effect) === field),
  );
}

export function intentOf(field: Field, inquiry: Inquiry): Intent {
  const { property, declared } = field;
  const attributes = property?.attributes ?? [];
  if (attributes.some((each) => OWNING.test(each))) return 'owns';
  const effects = inquiry.program.effectsOn(field);
  const takes = (effect: Effect) =>
    effect.does === 'store'
      ? inquiry.holdings.ofStore(effect).some(({ references = 0 }) => references > 0)
      : effect.does === 'retain' && effect.isBare;
  const releases = releasesOf(field, inquiry);
  if (effects.some(takes)) return 'owns';

  // The attributes of a read-only property say nothing of its instance variable.
  const isAssigned = !attributes.includes('readonly') && attributes.some((each) => NOT_OWNING.test(each));
  if (isAssigned || (declared && NOT_OWNING_QUALIFIER.test(textOf(declared.unit, declared)))) return 'disowned';
  const isReplaced = (release: Effect) => effects.some(({ does, code }) => does === 'store' && code === release.code);
  if (BACK_POINTER.test(field.name) && !releases.some(isReplaced)) return 'unowned';
  return releases.some(
    (release) =>
      cleansUp(release) ||
      isReplaced(release) ||
      /release|free|destroy|clean|close|reset|clear/i.test(release.code.routine.name),
  )
    ? 'owns'
    : 'unowned';
}
