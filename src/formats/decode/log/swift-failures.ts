// Swift's fatal errors that are not about a dead object. Compilers and PHP say 'fatal error' too, so each form is Swift's own.
import type { Verdict } from '../../../core/decode/scribble-verdict';
import { type MessageRule, phrase } from './message-rule';

const failure = (pattern: RegExp, ...notes: string[]): MessageRule => ({
  pattern: phrase(pattern),
  read: ({ groups }): Verdict => ({
    kind: 'crash',
    certainty: 'certain',
    message: `Swift stopped the program: ${groups.reason}`,
    notes,
  }),
});

export const SWIFT_FAILURES: MessageRule[] = [
  failure(
    /Fatal error: (?<reason>Object(?:'s unowned reference)? was retained too many times)/,
    'Either retains leak in a loop, or the count was read from memory that is no longer an object.',
  ),
  failure(/Fatal error: (?<reason>.{1,300}?): file \S{1,400}\.swift, line \d/),
  failure(
    /(?:\.swift:\d{1,9}:|Thread \d{1,6}:|stop reason =) (?:Fatal error|Precondition failed): (?<reason>.{1,300})/,
  ),
  failure(/Fatal error: (?<reason>unexpectedly found nil while (?:implicitly )?unwrapping an Optional value)/),
  failure(/(?<reason>Simultaneous accesses to ADDRESS, but modification requires exclusive access)/),
  failure(/(?:Thread \d{1,6}:|stop reason =) Swift runtime failure: (?<reason>.{1,300})/),
];
