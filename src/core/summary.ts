// What every view says of a report as a whole, and of the files that a finding was seen in.
import { plural } from './analysis/wording';
import type { Finding, Report, UnreadInput } from './finding';

const UNREAD_WORDS = { unreadable: 'unreadable', 'not-understood': 'not understood' };

/** '2 findings in 14 files, 1 not understood'. Input that was not understood is never called free of findings. */
export function summaryOf({ findings, suppressed, fileCount, unread = [] }: Report): string {
  const found = findings.length > 0 ? plural(findings.length, 'finding') : 'no findings';
  const failures = Object.entries(UNREAD_WORDS).flatMap(([why, words]) => {
    const count = unread.filter((input) => input.why === why).length;
    return count === 0 ? [] : [fileCount ? `${plural(count, 'file')} ${words}` : words];
  });
  const understood = (fileCount ?? 1) - unread.length;
  const where = fileCount && understood > 0 ? ` in ${plural(understood, 'file')}` : '';
  const parts = [
    (findings.length > 0 || suppressed || understood > 0) && `${found}${where}`,
    suppressed && `${suppressed} suppressed`,
    ...failures,
  ];
  return parts.filter(Boolean).join(', ');
}

export const unreadSentence = ({ file, message }: UnreadInput): string => (file ? `${file}: ${message}` : message);

export const fileCountOf = ({ files = [], moreFiles = 0 }: Partial<Finding>): number => files.length + moreFiles;

/** The first few files, and then '… 12 more files'. */
export function firstFiles(finding: Partial<Finding>, most: number): string[] {
  const shown = finding.files?.slice(0, most) ?? [];
  const more = fileCountOf(finding) - shown.length;
  return more > 0 ? [...shown, `… ${plural(more, 'more file')}`] : shown;
}

/** Where the block is known, the fault was only the means of catching the use. */
export function exceptionNames({ exception, allocated, freed }: Partial<Finding>): string[] {
  return allocated || freed ? [] : [exception?.signal, exception?.type].filter((name) => name !== undefined);
}

/** '14 times in 12 files', or nothing for what happened once. */
export function howOften(finding: Partial<Finding>): string | undefined {
  const [count, files] = [finding.count ?? 1, fileCountOf(finding)];
  if (count < 2) return undefined;
  return files > 1 ? `${plural(count, 'time')} in ${plural(files, 'file')}` : plural(count, 'time');
}
