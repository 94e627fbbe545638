import type { Block, Incident } from '../evidence';
import type { Finding } from '../finding';
import type { StackReader } from './symbols';

/** All that is known of one incident when its cause is looked for. */
export interface Scene {
  /** With its stacks, its history, its holders and what the pairing concluded. */
  finding: Finding;
  incident: Incident;
  /** The block that the finding is about, if there is one. */
  block?: Block;
  reader: StackReader;
}

export type Mistake = Pick<
  Finding,
  'cause' | 'verdict' | 'fix' | 'possibleFixes' | 'racing' | 'suspect' | 'possibleSuspects'
>;

/** Gives nothing where the mistake is not of its kind. */
export type Explainer = (scene: Scene) => Mistake | undefined;
