import { plural } from '../core/analysis/wording';
import type { Edit, Finding, Fix } from '../core/finding';
import { baseName } from '../core/frames';
import { causeOf, diffOf, fixesOf, otherSuspects } from '../core/mistake';
import { frameRow, sourceRows } from './text-stack';
import type { Row, TextOptions } from './text-table';

const MOST_CANDIDATES = 8;
const DIFF_STYLES = { '-': 'removed', '+': 'added', ' ': 'faint' } as const;

function diffRows(edits: Edit[], { frame }: Fix, options: TextOptions): Row[] {
  return edits.flatMap((edit, index) => {
    const isElsewhere = edit.file !== (edits[index - 1] ?? frame).file;
    const name: Row = { text: `  in ${options.fullPaths ? edit.file : baseName(edit.file)}`, style: 'faint' };
    const lines = diffOf(edit).map(({ sign, line, text }) => ({
      text: `  ${line} ${sign === ' ' ? '|' : sign} ${text}`,
      style: DIFF_STYLES[sign],
    }));
    return isElsewhere ? [name, ...lines] : lines;
  });
}

function fixRows(label: string, fix: Fix, options: TextOptions): Row[] {
  return [
    { ...frameRow(fix.frame, options), label, style: 'blame' },
    { text: fix.advice },
    ...(fix.edits?.length ? diffRows(fix.edits, fix, options) : sourceRows(fix.frame, options)),
  ];
}

function firstFew(groups: Row[][], noun: string): Row[] {
  const more = groups.length - MOST_CANDIDATES;
  const rest: Row[] = more > 0 ? [{ text: `… ${plural(more, `more ${noun}`)}`, style: 'faint' }] : [];
  return [...groups.slice(0, MOST_CANDIDATES).flat(), ...rest];
}

/** What the mistake was and what to do about it. */
export function mistakeRows(finding: Finding, options: TextOptions): Row[] {
  const cause = causeOf(finding);
  const fixes = fixesOf(finding).map((fix) => fixRows(finding.fix ? 'fix' : 'perhaps', fix, options));
  const suspects = otherSuspects(finding).map(({ frame, reason }): Row[] => [
    { ...frameRow(frame, options), label: finding.suspect ? 'suspect' : 'perhaps', remark: reason, style: 'blame' },
    ...sourceRows(frame, options),
  ]);
  return [...(cause ? [cause] : []), ...firstFew(fixes, 'line'), ...firstFew(suspects, 'release')];
}
