import { createHash } from 'node:crypto';
import { isAbsolute, join, relative, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import type * as Sarif from 'sarif';
import { version } from '../../package.json';
import { coverageNote } from '../core/coverage';
import { labelledStacks, suspectsOf } from '../core/analysis/wording';
import type { Edit, Finding, FindingKind, Fix, Frame, Report } from '../core/finding';
import { FINDING_KINDS } from '../core/finding';
import { baseName, nameOf, userFrame } from '../core/frames';
import { fixesOf, fixLabel, linesAfter, mistakeSentences, shownStacks } from '../core/mistake';
import { printable } from '../core/safe-text';
import { howOften, unreadSentence } from '../core/summary';

const RULES: Record<FindingKind, { description: string; cwe?: number }> = {
  'zombie-message': { description: 'A message was sent to a deallocated object.', cwe: 416 },
  'use-after-free': { description: 'Memory was used after it was freed.', cwe: 416 },
  'write-after-free': { description: 'Memory was written to after it was freed.', cwe: 416 },
  'uninitialized-use': { description: 'A value that was never set was used as a pointer.', cwe: 824 },
  'double-free': { description: 'A block was freed twice.', cwe: 415 },
  'invalid-free': { description: 'A pointer that is not the start of a block was freed.', cwe: 763 },
  crash: { description: 'The program crashed.' },
};
const ROOT_ID = 'SRCROOT';

/** In a SARIF message, square brackets make links and braces are placeholders. */
function message(text: string): Sarif.Message {
  const escaped = printable(text).replace(/[{}]/g, '$&$&');
  return { text: escaped.includes('](') ? escaped.replace(/[\\[\]]/g, '\\$&') : escaped };
}

const isOutside = (file: string, root: string): boolean =>
  isAbsolute(file) && relative(root, file).split(sep)[0] === '..';

function artifact(file: string, root: string): Sarif.ArtifactLocation {
  if (isOutside(file, root)) return { uri: pathToFileURL(file).href };
  const path = isAbsolute(file) ? relative(root, file) : file;
  const wellFormed = Buffer.from(path).toString();
  return { uri: wellFormed.split(sep).map(encodeURIComponent).join('/'), uriBaseId: ROOT_ID };
}

function physicalLocation(file: string, line: number | undefined, root: string): Sarif.PhysicalLocation {
  return { artifactLocation: artifact(file, root), region: { startLine: line || 1 } };
}

function location(frame: Frame, root: string, text?: string): Sarif.Location {
  return {
    physicalLocation: frame.file ? physicalLocation(frame.file, frame.line, root) : undefined,
    logicalLocations: [{ name: nameOf(frame), kind: 'function' }],
    message: text ? message(text) : undefined,
  };
}

/** Code scanning refuses a result with no file. With no source, that is the decoded report, or else the program. */
function mainPlace({ origin, process }: Finding, frames: Frame[], root: string): Frame {
  // A decoded frame often has the path of another machine.
  const inSource = frames.find(({ file, library }) => file && !library && !(origin && isOutside(file, root)));
  if (inSource) return inSource;
  const [frame = {}] = frames;
  if (origin) return { ...frame, file: origin.file ?? 'stdin', line: origin.line };
  return { ...frame, file: (frame.library ? undefined : frame.module) || process?.name || 'stdin', line: 1 };
}

function replacement(edit: Edit): Sarif.Replacement {
  const { line, before } = edit;
  const after = linesAfter(edit);
  const start = { startLine: line, startColumn: 1 };
  if (after.length === 0) return { deletedRegion: { ...start, endLine: line + 1, endColumn: 1 } };
  const deletedRegion = { ...start, endLine: line, endColumn: before.length + 1, snippet: { text: before } };
  return { deletedRegion, insertedContent: { text: after.join('\n') } };
}

/** Replacements are made in turn, so a file's last comes first. */
function sarifFix({ advice, edits = [] }: Fix, root: string): Sarif.Fix {
  const lastFirst = edits.toSorted((a, b) => b.line - a.line);
  return {
    description: message(advice),
    artifactChanges: [...new Set(edits.map(({ file }) => file))].map((file) => ({
      artifactLocation: artifact(file, root),
      replacements: lastFirst.filter((edit) => edit.file === file).map(replacement),
    })),
  };
}

function resultText(finding: Finding): string {
  const seen = finding.files && howOften(finding);
  const sentences = [finding.message, ...mistakeSentences(finding), ...(seen ? [`Seen ${seen}`] : [])];
  return sentences.length > 1 ? sentences.map((text) => text.replace(/\.?$/, '.')).join(' ') : finding.message;
}

/** It holds no address, line or folder, so it lasts across runs, machines and edits. */
function fingerprint(finding: Finding): string {
  const places = labelledStacks(finding).map(({ stack }) => {
    const frame = userFrame(stack);
    return [frame?.function ?? frame?.module, baseName(frame?.file ?? '')];
  });
  const identity = JSON.stringify([finding.kind, finding.className, finding.selector, places]);
  return createHash('sha256').update(identity).digest('hex').slice(0, 32);
}

function result(finding: Finding, identity: string, root: string): Sarif.Result {
  const stacks = shownStacks(finding);
  const story = stacks.map(({ label, stack }) => ({ frame: userFrame(stack) ?? {}, text: `${label} here` }));
  const fixes = fixesOf(finding).map(({ frame, advice }) => ({ frame, text: `${fixLabel(finding)}: ${advice}` }));
  const suspects = suspectsOf(finding).map(({ frame, reason }) => ({ frame, text: `suspect: ${reason}` }));
  const frames = [...story, ...fixes, ...suspects].map(({ frame }) => frame);
  const edited = fixesOf(finding).filter(({ edits }) => edits?.length);
  const { certainty, cause, className, selector, size, process, notes, files, moreFiles } = finding;
  const holders = finding.holders?.map(({ name }) => name);
  return {
    ruleId: finding.kind,
    ruleIndex: FINDING_KINDS.indexOf(finding.kind),
    level: certainty === 'certain' ? 'error' : 'warning',
    message: message(resultText(finding)),
    occurrenceCount: Math.max(1, finding.count),
    locations: [location(mainPlace(finding, frames, root), root)],
    fixes: edited.length > 0 ? edited.map((fix) => sarifFix(fix, root)) : undefined,
    // These too must each have a file.
    relatedLocations: [...fixes, ...story, ...suspects]
      .filter(({ frame }) => frame.file)
      .map(({ frame, text }, id) => ({ id, ...location(frame, root, text) })),
    stacks: stacks.map(({ label, stack }) => ({
      message: message(label),
      frames: stack.frames.map((frame) => ({ location: location(frame, root), module: frame.module })),
    })),
    partialFingerprints: { 'lldbZombie/v1': identity },
    properties: { certainty, cause, className, selector, size, process, notes, holders, files, moreFiles },
  };
}

function notifications(report: Report): Sarif.Notification[] | undefined {
  const gap = coverageNote(report);
  const notes = [...(report.notes ?? []), ...(gap ? [gap] : [])];
  const all = [
    ...(report.unread ?? []).map((input) => ({ level: 'warning' as const, message: message(unreadSentence(input)) })),
    ...notes.map((note) => ({ level: 'note' as const, message: message(note) })),
  ];
  return all.length > 0 ? all : undefined;
}

/** Paths under `root`, the top of the repository, are written relative to it. */
export function formatReportSarif(report: Report, { root }: { root: string }): string {
  const seen = new Map<string, number>();
  const results = report.findings.map((finding) => {
    const print = fingerprint(finding);
    seen.set(print, (seen.get(print) ?? 0) + 1);
    return result(finding, `${print}:${seen.get(print)}`, root);
  });
  const rules = FINDING_KINDS.map((id): Sarif.ReportingDescriptor => {
    const { description: text, cwe } = RULES[id];
    const tags = cwe ? ['memory', `external/cwe/cwe-${cwe}`] : [];
    return { id, shortDescription: { text }, fullDescription: { text }, help: { text }, properties: { tags } };
  });
  const { engine, suppressed, coverage, fileCount } = report;
  const log: Sarif.Log = {
    $schema: 'https://json.schemastore.org/sarif-2.1.0.json',
    version: '2.1.0',
    runs: [
      {
        tool: { driver: { name: 'LLDB Zombie', semanticVersion: version, rules } },
        originalUriBaseIds: { [ROOT_ID]: { uri: pathToFileURL(join(root, sep)).href } },
        invocations: [{ executionSuccessful: true, toolExecutionNotifications: notifications(report) }],
        columnKind: 'utf16CodeUnits',
        results,
        properties: { engine, suppressed, coverage, fileCount },
      },
    ],
  };
  return `${JSON.stringify(log, undefined, 2)}\n`;
}
