// What one frame does with a field, as its source says or, failing that, its name.
import type { Frame } from '../../finding';
import { methodOf } from '../ownership/names';

export interface Replacement {
  field: string;
  /** Every store to the field owns what it stores. Unknown without source. */
  isOwning?: boolean;
  /** Where the old value was read, if the source shows that. */
  readLine?: number;
  /** What was given up is an element of the collection in the field. */
  isCollection?: boolean;
}

export interface FieldUse {
  /** The field whose old value the line gives up as it puts another there. `isOwnAct`: no library did it on the way. */
  replaced(isOwnAct: boolean): Replacement | undefined;
  /** Its function stores to the field, so what it gains may be the field's. */
  stores(field: string): boolean;
  /** Where it read the pointer that it is using out of the field. One that it has retained counts only if `evenRetained`. */
  readOf(field: string, evenRetained: boolean): Frame | undefined;
  /** Its function takes a lock. */
  isLocked: boolean;
}

export const SETTER = /^set[A-Z][^:]*:$/;

/** `_name`, `m_name`, `name_`, `getName` and `setName:` are all of one field. */
export function fieldKey(name: string): string {
  const bare = name.replace(/^m?_+|[_:]+$/g, '').replace(/^[gs]et(?:_|(?=[A-Z]))/, '');
  return bare === name ? name : bare.replace(/^[A-Z](?![A-Z])/, (letter) => letter.toLowerCase());
}

export const isSameField = (a: string | undefined, b: string): boolean => !!a && fieldKey(a) === fieldKey(b);

/** For a frame with no source, or an accessor that the compiler wrote. */
export function useByName(frame: Frame): FieldUse {
  const { selector = '' } = methodOf(frame);
  const set = SETTER.test(selector) ? fieldKey(selector) : undefined;
  return {
    replaced: (isOwnAct) => (set && isOwnAct ? { field: set } : undefined),
    stores: (field) => isSameField(set, field),
    readOf: (field) => (!set && isSameField(selector, field) ? frame : undefined),
    isLocked: false,
  };
}
