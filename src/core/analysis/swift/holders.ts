import type { RawHolder } from '../../evidence';
import type { Stack } from '../../finding';
import { collectionStoredIn } from './names';

/** A weak reference's side table points back at its object, and a task's memory keeps what its calls left behind. */
const BOOKKEEPING = /^swift_(?:(?:unknownObjectW|w)eak|task_(?:alloc|create)|asyncLet_begin)|allocateSideTable/;

export function isSwiftBookkeeping({ className }: RawHolder & { in: 'block' }, allocated: Stack | undefined): boolean {
  const frames = allocated?.frames ?? [];
  return !className && frames.slice(0, 6).some((frame) => frame.library && BOOKKEEPING.test(frame.function ?? ''));
}

/** 'array', 'dictionary' or 'set' */
export function swiftCollectionOf(className: string): string | undefined {
  return /^(?:Array|Dictionary|Set)/.exec(collectionStoredIn(className) ?? '')?.[0].toLowerCase();
}

/** A collection owns its objects, and does not clear the place of one that it has let go. */
export function isLeftInCollection(holder: RawHolder, className: string | undefined): boolean {
  const collection = holder.in === 'block' ? collectionStoredIn(holder.className ?? '') : undefined;
  return collection === 'Array' || [`<${className}>`, `, ${className}>`].some((end) => collection?.endsWith(end));
}
