// Whose mistake it was, in Swift's words.
import { userFrame } from '../../frames';
import type { Explainer } from '../scene';
import { cluesOf, type Rule } from './clues';
import { escapedFromDeinit } from './deinit';
import { isSwiftFile } from './names';
import { escapedPointer, keptAfterDeallocation, likelyEscapedPointer } from './pointers';
import { racedOnCollection, racedOnVariable } from './race';
import { borrowedAfterDeath, takenTooOften } from './unmanaged';
import { outlivedItsObject } from './unowned';

/** An extra release kills an object early, and then breaks references that did nothing wrong. So it comes first. */
const RULES: Rule[] = [
  escapedFromDeinit,
  takenTooOften,
  outlivedItsObject,
  borrowedAfterDeath,
  keptAfterDeallocation,
  escapedPointer,
  racedOnVariable,
  racedOnCollection,
  likelyEscapedPointer,
];

export const explainSwift: Explainer = (scene) => {
  const { finding, block } = scene;
  const clues = cluesOf(scene);
  if (finding.kind === 'crash' || finding.kind === 'uninitialized-use') return racedOnCollection(clues);
  // On Apple's systems a class that descends from NSObject is an Objective-C zombie, whichever language uses it.
  if (!block?.swift && !clues.use && !isSwiftFile(userFrame(finding.access)?.file)) return undefined;
  for (const rule of RULES) {
    const mistake = rule(clues);
    if (mistake) return mistake;
  }
  return block?.swift ? {} : undefined;
};
