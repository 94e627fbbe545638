import { plural } from '../core/analysis/wording';
import type { Finding, Fix, Frame, HistoryEvent, Stack } from '../core/finding';
import { baseName, nameOf, placeOf, userFrame } from '../core/frames';
import { causeOf, diffText, fixesOf, fixLabel, otherSuspects, shownStacks, whereOf } from '../core/mistake';
import { markdownText, printable } from '../core/safe-text';
import { exceptionNames, firstFiles, howOften } from '../core/summary';
import { threadName } from './text-stack';

const MOST_FRAMES = 20;
const MOST_EVENTS = 40;
const MOST_FILES = 10;

const frameText = (frame: Frame) => `${nameOf(frame)}  ${placeOf(frame)}`.trim();

const capitalized = (word: string) => `${word.charAt(0).toUpperCase()}${word.slice(1)}`;
const labelled = (label: string, text: string) => `**${capitalized(label)}:** ${markdownText(text)}`;

/** Every line inside starts with a sign, and the fence is longer than any in them. */
export function diffMarkdown(fix: Fix): string | undefined {
  const lines = diffText(fix).map(printable).join('\n');
  const fence = '`'.repeat((lines.match(/`+/g) ?? []).reduce((most, { length }) => Math.max(most, length + 1), 3));
  return lines ? `${fence}diff\n${lines}\n${fence}` : undefined;
}

/** The cause, the lines to edit and the suspects, as paragraphs. */
export function mistakeMarkdown(finding: Finding): string[] {
  const cause = causeOf(finding);
  const paragraphs = [
    cause && labelled(cause.label, cause.text),
    ...fixesOf(finding).flatMap((fix) => [
      labelled(fixLabel(finding), `${whereOf(fix.frame)}: ${fix.advice}`),
      diffMarkdown(fix),
    ]),
    ...otherSuspects(finding).map(({ frame, reason }) =>
      labelled(finding.suspect ? 'suspect' : 'possible suspect', `${whereOf(frame)} ${reason}`),
    ),
  ];
  return paragraphs.filter((paragraph) => paragraph !== undefined);
}

function facts(finding: Finding): string {
  const { kind, certainty, size, process } = finding;
  const about = [
    `${kind}, ${certainty}`,
    howOften(finding),
    size !== undefined && plural(size, 'byte'),
    ...exceptionNames(finding),
    process && `in ${process.name}`,
  ];
  const item = (label: string, text: string) => `- ${labelled(label, text)}`;
  const files = firstFiles(finding, MOST_FILES).map(baseName);
  return [
    item('Kind', about.filter(Boolean).join(', ')),
    ...(files.length > 0 ? [item('Seen in', files.join(', '))] : []),
    ...[...new Set(finding.holders?.map(({ name }) => name))].map((name) => item('Held by', name)),
    ...(finding.notes ?? []).map((note) => item('Note', note)),
  ].join('\n');
}

/** An indented code block, which no text inside it can close. */
function stackSection(label: string, { thread, frames }: Stack): string {
  const lines = frames.slice(0, MOST_FRAMES).map(frameText);
  if (frames.length > MOST_FRAMES) lines.push(`… ${plural(frames.length - MOST_FRAMES, 'more frame')}`);
  const title = `**${capitalized(label)}**`;
  const where = thread ? ` on ${markdownText(threadName(thread))}` : '';
  return `${title}${where}\n\n${lines.map((line) => `    ${printable(line)}`).join('\n')}`;
}

function historySection(history: HistoryEvent[], folded: number): string {
  const shown = history.filter((event) => !event.balanced).filter((event, i) => i < MOST_EVENTS || event.suspect);
  const rows = shown.map(({ event, retainCount, stack, suspect }) => {
    const place = markdownText(frameText(userFrame(stack) ?? {}));
    return `| ${suspect ? `**${event}** (suspect)` : event} | ${retainCount} | ${place} |`;
  });
  const hidden = history.length - shown.length + folded;
  const table = ['| Event | Retain count | Where |', '| --- | --: | --- |', ...rows].join('\n');
  return `**History**${hidden > 0 ? ` (${plural(hidden, 'event')} folded)` : ''}\n\n${table}`;
}

/** For pasting into a bug report. It holds file names, but none of the folders that they are in. */
export function formatFindingMarkdown(finding: Finding): string {
  const sections = [
    `### ${markdownText(finding.message)}`,
    ...mistakeMarkdown(finding),
    facts(finding),
    ...shownStacks(finding).map(({ label, stack }) => stackSection(label, stack)),
    ...(finding.history?.length ? [historySection(finding.history, finding.foldedEvents?.count ?? 0)] : []),
  ];
  return `${sections.join('\n\n')}\n`;
}
