import type { Edit } from '../../core/finding';
import { linesAfter } from '../../core/mistake';

interface Position {
  line: number;
  character: number;
}

/** The text between two positions was replaced by one with `lineBreaks` of them. Lines count from 0. */
export interface LineEdit {
  start: Position;
  end: Position;
  lineBreaks: number;
}

function follow(line: number | undefined, { start, end, lineBreaks }: LineEdit): number | undefined {
  if (line === undefined || line < start.line) return line;
  if (line > end.line || (line === end.line && end.character === 0)) return line + lineBreaks - (end.line - start.line);
  return line === start.line && (start.character > 0 || line === end.line) ? line : undefined;
}

/** Where a line is after the edits. One that was deleted is nowhere. */
export function lineAfter(edits: readonly LineEdit[], line: number): number | undefined {
  return edits.reduce<number | undefined>(follow, line);
}

/** Whether the line is still the one that was built. An edit that only adds lines leaves it so, and is not made twice. */
export function stillFits(edit: Edit, line: number, textAt: (line: number) => string | undefined): boolean {
  // A byte order mark is no part of an editor's first line.
  const before = edit.before.replace(/^\ufeff/, '');
  const after = linesAfter(edit);
  const kept = after.indexOf(edit.before);
  const isAt = (first: number): boolean => after.every((text, index) => textAt(first + index) === text);
  return textAt(line) === before && !(kept >= 0 && isAt(line - kept));
}
