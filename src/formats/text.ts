import { plural } from '../core/analysis/wording';
import { coverageNote } from '../core/coverage';
import type { AddressInfo, BlockFacts, Finding, Report } from '../core/finding';
import { shownStacks } from '../core/mistake';
import { exceptionNames, firstFiles, howOften, summaryOf, unreadSentence } from '../core/summary';
import { mistakeRows } from './text-fix';
import { historyRows } from './text-history';
import { stackRows } from './text-stack';
import { layOut, paint, type Row, type TextOptions } from './text-table';

export type { TextOptions };

const MOST_HOLDERS = 4;
const MOST_FILES = 5;

function labelled(label: string, texts: string[]): Row[] {
  return texts.map((text, index) => ({ label: index === 0 ? label : '', text }));
}

function allStackRows(facts: Partial<Finding>, options: TextOptions): Row[] {
  const stacks = shownStacks(facts);
  const showThread = new Set(stacks.map(({ stack }) => stack.thread).filter(Boolean)).size > 1;
  // With no word of the block's death, the library's frames are the only evidence.
  const showLibrary = !facts.freed && !facts.allocated;
  return stacks.flatMap(({ label, stack }) => stackRows(label, stack, { showThread, showLibrary }, options));
}

function holderRows({ holders = [] }: BlockFacts): Row[] {
  const names = [...new Set(holders.map((holder) => holder.name))];
  const more = names.length > MOST_HOLDERS ? [`… ${plural(names.length - MOST_HOLDERS, 'more holder')}`] : [];
  return labelled('held by', [...names.slice(0, MOST_HOLDERS), ...more]);
}

function originRows(finding: Finding): Row[] {
  const { origin } = finding;
  const first = origin && (origin.file ? `${origin.file}:${origin.line}` : `line ${origin.line}`);
  const others = firstFiles(finding, MOST_FILES).filter((file) => file !== origin?.file);
  return labelled('found at', first ? [first, ...others] : others);
}

function contextRows(finding: Finding): Row[] {
  const { address, registers = {}, process } = finding;
  const isTraced = finding.allocated !== undefined || finding.freed !== undefined;
  const raised = exceptionNames(finding).join(', ');
  const values = Object.entries(registers).map(([name, value]) => `${name} = ${value}`);
  return [
    ...labelled('address', address && !isTraced && !finding.message.includes(address) ? [address] : []),
    ...labelled('exception', raised ? [raised] : []),
    ...labelled('registers', values.length > 0 && !isTraced ? [values.join(', ')] : []),
    ...labelled('process', process ? [process.pid ? `${process.name} (${process.pid})` : process.name] : []),
    ...originRows(finding),
  ];
}

/** With only an allocation and one release, the stacks have said it all. */
function saysMoreThanTheStacks({ history = [] }: Finding): boolean {
  return history.some(({ event }) => event === 'retain' || event === 'autorelease');
}

/** Like the other writers here, it ends with a line break. */
export function formatFindingText(finding: Finding, options: TextOptions = {}): string {
  const qualifiers = [finding.certainty === 'likely' && 'likely', howOften(finding)];
  const suffix = qualifiers.filter(Boolean).join(', ');
  const heading = paint(finding.message, 'heading', options) + (suffix && `  [${suffix}]`);
  const story = [...mistakeRows(finding, options), ...allStackRows(finding, options), ...holderRows(finding)];
  const history = options.fullHistory || saysMoreThanTheStacks(finding) ? historyRows(finding, options) : [];
  const remarks = [...contextRows(finding), ...(finding.notes ?? []).map((text) => ({ label: 'note', text }))];
  return [heading, ...layOut([...story, ...history, ...remarks], options), ''].join('\n');
}

export function formatAddressInfoText(info: AddressInfo, options: TextOptions = {}): string {
  const heading = paint([info.address, info.summary].filter(Boolean).join('  '), 'strong', options);
  const extent = [info.size !== undefined && plural(info.size, 'byte'), info.offset && `at offset ${info.offset}`];
  const rows = [
    ...labelled('block', extent.some(Boolean) ? [extent.filter(Boolean).join(', ')] : []),
    ...allStackRows(info, options),
    ...holderRows(info),
    ...historyRows(info, options),
  ];
  return [heading, ...layOut(rows, options), ''].join('\n');
}

export function formatReportText(report: Report, options: TextOptions = {}): string {
  const { findings, notes = [], unread = [], engine } = report;
  const summary = `${summaryOf(report)}${engine === 'breakpoints' ? ', with the breakpoint engine' : ''}`;
  const gap = coverageNote(report);
  const ending = [summary, ...unread.map(unreadSentence), ...notes, ...(gap ? [gap] : [])].map(
    (line) => `${paint('lldb-zombie:', 'strong', options)} ${paint(line, 'plain', options)}\n`,
  );
  return [...findings.map((finding) => formatFindingText(finding, options)), ending.join('')].join('\n');
}
