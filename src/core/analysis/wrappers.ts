// A function that only passes a block to or from the allocator says nothing of whose block it is.
import type { Frame } from '../finding';
import { type Routine, routineAt, type Sources, textOf } from '../source/syntax';

const KNOWN_WRAPPER = /^(?:x(?:free|m?alloc|calloc|realloc|strn?dup)$|operator (?:new|delete)\b)/;
const ALLOCATOR_CALL = /\b(?:free|malloc|calloc|realloc|strn?dup|x(?:free|malloc|calloc|realloc))\s*\(/;
const MOST_STEPS = 10;

/** It takes or gives untyped memory, and reaches into nothing. */
function isThin(routine: Routine, text: string): boolean {
  const isUntyped = /\bvoid\s*\*/.test(text.slice(0, routine.brace - routine.start)) || /dup$/.test(routine.name);
  const isNamedSo = /free|alloc|dup|delete|new/i.test(routine.name);
  return (
    routine.kind === 'function' &&
    isUntyped &&
    isNamedSo &&
    ALLOCATOR_CALL.test(text) &&
    !text.includes('->') &&
    routine.body().steps.length <= MOST_STEPS
  );
}

function isWrapper({ function: name = '', file, line }: Frame, sources: Sources | undefined): boolean {
  if (KNOWN_WRAPPER.test(name)) return true;
  const unit = file && /free|alloc|dup|delete|new/i.test(name) ? sources?.unit(file) : undefined;
  const routine = routineAt(unit, line ?? 0);
  return !!unit && !!routine && isThin(routine, textOf(unit, routine));
}

/** A wrapper that has no caller of the user's is all there is to show, and stays unmarked. */
export function withWrappersMarked(frames: Frame[], sources: Sources | undefined): Frame[] {
  const caller = frames.findIndex((frame) => !frame.library && !isWrapper(frame, sources));
  return frames.map((frame, index) => (index < caller && !frame.library ? { ...frame, wrapper: true } : frame));
}
