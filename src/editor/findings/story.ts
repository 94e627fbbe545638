// The few words that the views use for a finding and its lines.
import { withArticle } from '../../core/analysis/wording';
import type { Finding, Frame } from '../../core/finding';
import { userFrame } from '../../core/frames';
import { fixesOf, fixLabel, otherSuspects, shownStacks } from '../../core/mistake';

/** Short enough for a side bar. The finding's message is the whole sentence. */
export function titleOf({ kind, className, selector, exception }: Finding): string {
  const what = className ?? 'block';
  switch (kind) {
    case 'zombie-message':
      return className && selector ? `-[${className} ${selector}]` : `Message to a dead ${className ?? 'object'}`;
    case 'use-after-free':
      return `Use of a freed ${what}`;
    case 'write-after-free':
      return `Write to a freed ${what}`;
    case 'uninitialized-use':
      return 'Use of uninitialized memory';
    case 'double-free':
      return `Double free of ${withArticle(what)}`;
    case 'invalid-free':
      return 'Invalid free';
    case 'crash':
      return ['Crash', exception?.signal ?? exception?.type].filter(Boolean).join(': ');
  }
}

export const suspectLabel = (finding: Partial<Finding>): string => (finding.suspect ? 'suspect' : 'possible suspect');

export interface Step {
  frame: Frame;
  /** 'freed here' */
  text: string;
  role: 'fix' | 'suspect' | 'access' | 'context';
}

/** The lines of the user's own that tell the finding's story. */
export function stepsOf(finding: Partial<Finding>): Step[] {
  const fixes = fixesOf(finding).map(({ frame, advice }): Step => ({
    frame,
    text: `${fixLabel(finding)}: ${advice}`,
    role: 'fix',
  }));
  const suspects = otherSuspects(finding).map(({ frame, reason }): Step => ({
    frame,
    text: `${suspectLabel(finding)}: ${reason}`,
    role: 'suspect',
  }));
  const stacks = shownStacks(finding).map(({ label, stack }): Step => ({
    frame: userFrame(stack) ?? {},
    text: `${label} here`,
    role: stack === finding.access ? 'access' : 'context',
  }));
  return [...fixes, ...suspects, ...stacks].filter(({ frame }) => frame.line && !frame.library);
}
