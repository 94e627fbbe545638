import type { Edit, Finding, Frame } from '../../../src/core/finding';
import { readText } from '../../../src/symbols/source/sources';
import type { Site } from './sites';

export const GRADES = { right: 'Right line', field: 'Only the field', vague: 'Vague', innocent: 'An innocent line' };
export type Grade = keyof typeof GRADES;

/** A line counts as named if it is the `fix` or the `suspect`. One of several candidates does not. */
export function gradeOf(
  finding: Finding,
  { file, rightLines, field }: Pick<Site, 'file' | 'rightLines' | 'field'>,
): Grade {
  const isRight = ({ frame }: { frame: Frame }) => frame.file === file && rightLines.includes(frame.line ?? 0);
  const named = [finding.fix, finding.suspect].filter((each) => !!each).filter(({ frame }) => frame.line);
  if (named.length > 0) return named.every(isRight) ? 'right' : 'innocent';
  const candidates = [...(finding.possibleFixes ?? []), ...(finding.possibleSuspects ?? [])];
  const namesField = field !== undefined && new RegExp(String.raw`\b${field}\b`).test(finding.verdict ?? '');
  return namesField || candidates.some(isRight) ? 'field' : 'vague';
}

/** The text of each file once the edits are made. Nothing, if a line is not what an edit says that it is. */
export function edited(edits: Edit[]): Map<string, string> | undefined {
  const texts = new Map<string, string>();
  for (const { file, line, before, after } of edits.toSorted((a, b) => b.line - a.line)) {
    const lines = (texts.get(file) ?? readText(file))?.split('\n');
    if (lines?.[line - 1] !== before) return undefined;
    texts.set(file, lines.toSpliced(line - 1, 1, ...(after === '' ? [] : [after])).join('\n'));
  }
  return texts;
}
