import type { CheckerError, Crash, CrashThread } from '../../../core/decode/crash';
import { phrase } from '../log/message-rule';

/** What a line says of the stack under it. An `other` stack is known not to be the one that crashed. */
export interface Heading {
  role: 'crashed' | 'unknown' | 'other' | NonNullable<CrashThread['role']>;
  title?: string;
}

/** What a line that is not a frame means. */
export interface Cue {
  /** It begins the account of a crash. */
  stop?: Partial<Crash>;
  /** It adds to the account that is open, and means nothing alone. */
  detail?: Partial<Crash>;
  /** The same, for a memory checker's account. */
  checked?: CheckerError;
  /** It begins that account, if the error's first line was left out. */
  opens?: CheckerError;
  heading?: Heading;
}

export type Groups = Record<string, string | undefined>;

export interface CueRule {
  pattern: RegExp;
  read(groups: Groups): Cue;
}

/** The pattern is a `phrase`, for a tidy line that has lost its prefix. */
export function cue(pattern: RegExp, meaning: Cue | CueRule['read']): CueRule {
  return { pattern: phrase(pattern), read: typeof meaning === 'function' ? meaning : () => meaning };
}

export const addressIn = ({ address }: Groups): bigint | undefined => (address ? BigInt(address) : undefined);
