// Edits of whole lines, written as the file that they go into would write them.
import type { Edit, Fix, Frame } from '../../finding';
import type { Effect } from '../../source/effects';
import { type Expression, type Routine, type Sources, type Span, textOf, type Unit } from '../../source/syntax';

type Range = Pick<Span, 'start' | 'end'>;

const lineStart = ({ text }: Unit, offset: number) => (offset > 0 ? text.lastIndexOf('\n', offset - 1) + 1 : 0);
const lineEnd = ({ text }: Unit, offset: number) =>
  text.includes('\n', offset) ? text.indexOf('\n', offset) : text.length;
const indentAt = (unit: Unit, offset: number) =>
  /^[ \t]*/.exec(unit.text.slice(lineStart(unit, offset), offset))?.[0] ?? '';
const isFirstOnLine = (unit: Unit, offset: number) =>
  lineStart(unit, offset) + indentAt(unit, offset).length === offset;
const isLastOnLine = (unit: Unit, offset: number) =>
  /^\s*(?:\/\/.*|\/\*(?:(?!\*\/).)*\*\/\s*)?$/.test(unit.text.slice(offset, lineEnd(unit, offset)));

/** One edit for each line that changes. Where the number of lines does, the last takes the rest. */
export function replace(unit: Unit, { start, end }: Range, text: string): Edit[] {
  const [from, to] = [lineStart(unit, start), lineEnd(unit, end)];
  const before = unit.text.slice(from, to).split('\n');
  const after = (unit.text.slice(from, start) + text + unit.text.slice(end, to)).split('\n');
  const first = unit.text.slice(0, from).split('\n').length;
  return before.flatMap((line, index) => {
    const changed = after.slice(index, index === before.length - 1 ? undefined : index + 1).join('\n');
    return changed === line
      ? []
      : [{ file: unit.file, line: first + index, before: line, after: changed.trim() ? changed : '' }];
  });
}

/** A statement that is the whole body of an `if` cannot simply go. */
export function removeStatement({ code: { unit }, step }: Effect): Edit[] {
  if (!step.isInBraces) return replace(unit, step, '{}');
  if (isFirstOnLine(unit, step.start) && isLastOnLine(unit, step.end)) {
    return replace(unit, { start: lineStart(unit, step.start), end: lineEnd(unit, step.end) }, '');
  }
  return replace(unit, { start: step.start, end: step.end + Number(unit.text[step.end] === ' ') }, '');
}

/** Puts several statements in the place of one. A comment after it stays on its line. */
export function replaceStatement(
  { code: { unit }, step }: Effect,
  before: string[],
  own: string,
  after: string[],
): Edit[] {
  const all = [...before, own, ...after];
  if (all.length > 1 && !step.isInBraces) return replace(unit, step, `{ ${all.join(' ')} }`);
  if (!isFirstOnLine(unit, step.start) || !isLastOnLine(unit, step.end)) return replace(unit, step, all.join(' '));
  const end = lineEnd(unit, step.end);
  const lines = [...before, own + unit.text.slice(step.end, end), ...after];
  return replace(unit, { start: step.start, end }, lines.join(`\n${indentAt(unit, step.start)}`));
}

export function insertAtStart(unit: Unit, routine: Routine, statement: string): Edit[] {
  const open = routine.brace + 1;
  if (!isLastOnLine(unit, open)) return replace(unit, { start: open, end: open }, ` ${statement}`);
  const end = lineEnd(unit, open);
  const indent =
    /\n([ \t]*)[^\s#]/.exec(unit.text.slice(end, routine.end - 1))?.[1] ?? `${indentAt(unit, routine.start)}  `;
  return replace(unit, { start: end, end }, `\n${indent}${statement}`);
}

/** Adds a -dealloc after a method. */
export function addDealloc(unit: Unit, after: Routine, statement: string): Edit[] {
  if (!isLastOnLine(unit, after.end)) return [];
  const indent = /\n([ \t]+)\S/.exec(unit.text.slice(after.brace, after.end))?.[1] ?? '  ';
  const opening = isFirstOnLine(unit, after.brace) ? '\n{' : ' {';
  const body = [statement, ...(countsByHand(unit) ? ['[super dealloc];'] : [])]
    .map((line) => `${indent}${line}\n`)
    .join('');
  const end = lineEnd(unit, after.end);
  return replace(unit, { start: end, end }, `\n\n- (void)dealloc${opening}\n${body}}`);
}

/** ARC forbids these, so a file that has none of them is taken to use it. */
export function countsByHand({ text }: Unit): boolean {
  return /\s(?:retain|release|autorelease|drain|dealloc)\s*\]|\b(?:RETAIN|RELEASE|AUTORELEASE|DESTROY|ASSIGN)\s*\(/.test(
    text,
  );
}

export function prefersMacros({ text }: Unit): boolean {
  const count = (pattern: RegExp) => text.match(pattern)?.length ?? 0;
  return (
    count(/\b(?:RETAIN|RELEASE|AUTORELEASE|DESTROY|ASSIGN(?:COPY)?)\s*\(/g) >
    count(/\s(?:retain|release|autorelease)\s*\]/g)
  );
}

/** `[value retain]` or `RETAIN(value)` */
export function sending(unit: Unit, message: string, receiver: string): string {
  return prefersMacros(unit) && !/opy$/.test(message)
    ? `${message.toUpperCase()}(${receiver})`
    : `[${receiver} ${message}]`;
}

export function asReceiver(unit: Unit, value: Expression): string {
  return value.kind === 'choice' || value.kind === 'assign' ? `(${textOf(unit, value)})` : textOf(unit, value);
}

/** With the spaces around `=` that the file has more often. */
export function assignment({ text }: Unit, target: string, value: string): string {
  const isTight = (text.match(/\w=[\w[]/g)?.length ?? 0) > (text.match(/\w\s+=\s/g)?.length ?? 0);
  return isTight ? `${target}=${value};` : `${target} = ${value};`;
}

/** A line that was not valid UTF-8 cannot be written back as it was. */
export function fixAt(frame: Frame, advice: string, edits: Edit[], sources: Sources): Fix {
  const isSafe = ({ file, before }: Edit) => sources.sinceBuild(file) === 'same' && !before.includes('\ufffd');
  const isEachLineOnce = new Set(edits.map(({ file, line }) => `${file}:${line}`)).size === edits.length;
  return edits.length > 0 && isEachLineOnce && edits.every(isSafe) ? { frame, advice, edits } : { frame, advice };
}
