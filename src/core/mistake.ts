// What every view leads with: the mistake in a sentence, the lines to edit, and the edits as a diff.
import { labelledStacks, suspectsOf } from './analysis/wording';
import type { Cause, Edit, Finding, Fix, Frame, Stack, Suspect } from './finding';
import { nameOf, placeOf, userFrame } from './frames';

const CAUSE_SENTENCES: Record<Cause, string> = {
  'extra-release': 'It was released by code that did not own it',
  'not-retained': 'It was stored without being retained',
  'not-cleared': 'Its owner let go of it, and went on pointing at it',
  'still-registered': 'It died while it was still an observer, a delegate or a target',
  race: 'Two threads used one field at once',
  'escaped-deinit': 'A reference to it was stored while it was being destroyed',
};

export const isSameLine = (a: Frame, b: Frame): boolean => !!a.line && a.line === b.line && a.file === b.file;

export function fixesOf({ fix, possibleFixes = [] }: Partial<Finding>): Fix[] {
  return fix ? [fix] : possibleFixes;
}

export const fixLabel = ({ fix }: Partial<Finding>): string => (fix ? 'fix' : 'possible fix');

/** A verdict with no cause is a remark on the evidence, and is not labelled as more. */
export function causeOf({ cause, verdict, suspect }: Partial<Finding>): { label: string; text: string } | undefined {
  if (!cause) return verdict ? { label: 'verdict', text: verdict } : undefined;
  const text = verdict ?? (suspect ? `${nameOf(suspect.frame)} ${suspect.reason}` : CAUSE_SENTENCES[cause]);
  return { label: 'cause', text };
}

/** The suspects whose lines are not already shown as lines to edit. */
export function otherSuspects(finding: Partial<Finding>): Suspect[] {
  return suspectsOf(finding).filter(({ frame }) => !fixesOf(finding).some((fix) => isSameLine(fix.frame, frame)));
}

/** The finding's own stacks, with the other thread's after the use, unless that is the one that freed it. */
export function shownStacks(finding: Partial<Finding>): { label: string; stack: Stack }[] {
  const stacks = labelledStacks(finding);
  const { racing, freed } = finding;
  const isFreeing = racing?.thread === freed?.thread && isSameLine(userFrame(racing) ?? {}, userFrame(freed) ?? {});
  if (!racing?.frames.length || isFreeing) return stacks;
  return stacks.toSpliced(stacks[0]?.stack === finding.access ? 1 : 0, 0, { label: 'racing', stack: racing });
}

/** 'share (library.m:16)' */
export const whereOf = (frame: Frame): string =>
  placeOf(frame) ? `${nameOf(frame)} (${placeOf(frame)})` : nameOf(frame);

/** For a place that has room for a few lines of plain text, such as the stop. */
export function mistakeSentences(finding: Finding): string[] {
  const { fix, possibleFixes = [], suspect } = finding;
  const cause = finding.cause || !suspect ? causeOf(finding) : undefined;
  const sentences = [
    cause && (finding.cause ? `Cause: ${cause.text}` : cause.text),
    fix && `Fix in ${whereOf(fix.frame)}: ${fix.advice}`,
    !fix &&
      possibleFixes.length > 0 &&
      `Possible fixes: ${possibleFixes.map(({ frame }) => whereOf(frame)).join(', ')}`,
    suspect && otherSuspects(finding).length > 0 && `Suspect: ${whereOf(suspect.frame)} ${suspect.reason}`,
  ];
  return sentences.filter((sentence) => typeof sentence === 'string');
}

export function linesAfter({ after }: Edit): string[] {
  return after === '' ? [] : after.split(/\r?\n/);
}

export interface DiffLine {
  sign: '-' | '+' | ' ';
  /** Its number before the edit, or for a new line after it. */
  line: number;
  text: string;
}

/** A line that is only added to stands as context. The indentation that all share is left out. */
export function diffOf(edit: Edit): DiffLine[] {
  const after = linesAfter(edit);
  const kept = after.indexOf(edit.before);
  const lines: DiffLine[] = [
    ...(kept < 0 ? [{ sign: '-' as const, line: edit.line, text: edit.before }] : []),
    ...after.map((text, index): DiffLine => ({ sign: index === kept ? ' ' : '+', line: edit.line + index, text })),
  ].map((line) => ({ ...line, text: line.text.replaceAll('\t', '  ').trimEnd() }));
  const indent = lines.reduce((least, { text }) => (text ? Math.min(least, text.search(/\S/)) : least), Infinity);
  return lines.map((line) => ({ ...line, text: line.text.slice(indent) }));
}

/** The lines of a unified diff, without its hunk headers. An edit in another file than the fix's own is named. */
export function diffText({ frame, edits = [] }: Fix): string[] {
  return edits.flatMap((edit, index) => [
    ...(index > 0 || !isSameLine(edit, frame) ? [`@@ ${placeOf(edit)}`] : []),
    ...diffOf(edit).map(({ sign, text }) => `${sign} ${text}`),
  ]);
}
