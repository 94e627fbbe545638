// The rows of the Findings view, as plain data.
import { plural } from '../../core/analysis/wording';
import type { Finding, Fix, Frame, Stack } from '../../core/finding';
import { nameOf, placeOf, userFrame } from '../../core/frames';
import { causeOf, diffText, fixesOf, fixLabel, mistakeSentences, otherSuspects, shownStacks } from '../../core/mistake';
import { fileCountOf, firstFiles, howOften } from '../../core/summary';
import { threadName } from '../../formats/text-stack';
import { suspectLabel, titleOf } from './story';

export interface Row {
  label: string;
  description?: string;
  /** Lines of plain text. */
  tooltip?: string[];
  /** A codicon, and a theme colour for it. */
  icon?: [string, string?];
  /** What a click opens: a frame, or a line of the decoded text. */
  frame?: Frame;
  originLine?: number;
  /** A fix with edits, which the row offers to preview. */
  fix?: Fix;
  children?: Row[];
}

const MOST_FILES = 100;
const WARNING = 'problemsWarningIcon.foreground';

const joined = (...parts: (string | false | undefined)[]): string => parts.filter(Boolean).join(' · ');
const fullPlace = (frame: Frame): string => (frame.file ? `${frame.file}:${frame.line ?? 1}` : placeOf(frame));
const brief = (frame: Frame): string => (frame.file ? joined(placeOf(frame), nameOf(frame)) : nameOf(frame));

function frameRow(frame: Frame): Row {
  return { label: nameOf(frame), description: placeOf(frame), tooltip: [nameOf(frame), fullPlace(frame)], frame };
}

/** Each run of library frames becomes one row, unless there is nothing else. */
function frameRows({ frames, truncated }: Stack): Row[] {
  const rows: Row[] = [];
  const fold = frames.some((frame) => !frame.library);
  for (const frame of frames) {
    if (!fold || !frame.library) {
      rows.push(frameRow(frame));
      continue;
    }
    const children = [...(rows.at(-1)?.children ? (rows.pop()?.children ?? []) : []), frameRow(frame)];
    rows.push({ label: plural(children.length, 'library frame'), children });
  }
  return truncated ? [...rows, { label: '…', description: 'the rest was not recorded' }] : rows;
}

function stackRow(label: string, stack: Stack, showThread: boolean): Row {
  const frame = userFrame(stack) ?? {};
  const icon = { allocated: 'add', freed: 'trash', racing: 'arrow-swap' }[label] ?? 'zap';
  const tooltip = [
    `${label} in ${nameOf(frame)}`,
    fullPlace(frame),
    stack.thread ? `on ${threadName(stack.thread)}` : '',
  ];
  const description = joined(brief(frame), showThread && stack.thread && threadName(stack.thread));
  return { label, description, tooltip, icon: [icon], frame, children: frameRows(stack) };
}

function fact(label: string, icon: string, description: string | undefined, more: Partial<Row> = {}): Row[] {
  return description ? [{ label, description, tooltip: [description], icon: [icon], ...more }] : [];
}

function mistakeRows(finding: Finding): Row[] {
  const fixes = fixesOf(finding).map((fix): Row => ({
    label: fixLabel(finding),
    description: brief(fix.frame),
    tooltip: [fix.advice, ...diffText(fix), fullPlace(fix.frame)],
    icon: ['lightbulb', WARNING],
    frame: fix.frame,
    fix: fix.edits?.length ? fix : undefined,
  }));
  const suspects = otherSuspects(finding).map(({ frame, reason }): Row => ({
    label: suspectLabel(finding),
    description: brief(frame),
    tooltip: [`${nameOf(frame)} ${reason}`, fullPlace(frame)],
    icon: ['warning', WARNING],
    frame,
  }));
  const cause = finding.cause && causeOf(finding)?.text;
  return [
    ...fact('cause', 'warning', cause, { icon: ['warning', WARNING], frame: finding.fix?.frame }),
    ...fixes,
    ...suspects,
  ];
}

function fileRows(finding: Finding): Row[] {
  const count = fileCountOf(finding);
  const children = firstFiles(finding, MOST_FILES).map((label) => ({ label }));
  return fact('seen in', 'files', count > 0 ? plural(count, 'file') : undefined, { children });
}

/** The process is only named where it is not the debugged `program`. */
export function findingRow(finding: Finding, program?: string): Row {
  const { message, certainty, process, origin, holders = [], registers = {} } = finding;
  const stacks = shownStacks(finding);
  const plainly = titleOf(finding).startsWith('-[') ? 'sent to a zombie' : '';
  const named = new Map(holders.map((holder) => [holder.name, holder]));
  const registerRows = Object.entries(registers).map(([label, description]) => ({ label, description }));
  return {
    label: titleOf(finding),
    description: joined(certainty === 'likely' && 'likely', howOften(finding)) || plainly,
    tooltip: [message, ...mistakeSentences(finding)],
    icon: ['error', 'problemsErrorIcon.foreground'],
    frame: userFrame(stacks[0]?.stack),
    originLine: origin?.line,
    children: [
      ...mistakeRows(finding),
      ...stacks.map(({ label, stack }) => stackRow(label, stack, finding.cause === 'race')),
      ...[...named.values()].flatMap(({ name, frame }) =>
        fact('held by', 'link', name.replace(' allocated at ', ' · '), { frame, tooltip: [name] }),
      ),
      ...fact('address', 'symbol-numeric', stacks.length > 1 ? undefined : finding.address),
      ...fact('registers', 'chip', Object.keys(registers).join(', '), { children: registerRows }),
      ...fact(
        'process',
        'gear',
        process?.name === program ? undefined : joined(process?.name, process?.pid?.toString()),
      ),
      ...fact('found at', 'output', origin && `line ${origin.line}`, { originLine: origin?.line }),
      ...fileRows(finding),
    ],
  };
}
