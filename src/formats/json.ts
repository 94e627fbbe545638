import { array, boolean, enum as oneOf, gte, int, literal, looseObject as object, optional } from 'zod/mini';
import { record, string } from 'zod/mini';
import { toDotPath } from 'zod/v4/core';
import { messageOf, UserError } from '../core/errors';
import { CAUSES, type Finding, FINDING_KINDS, type Report } from '../core/finding';

function withMistakeFirst({ kind, certainty, message, cause, verdict, fix, ...rest }: Finding): Finding {
  return { kind, certainty, message, cause, verdict, fix, possibleFixes: rest.possibleFixes, ...rest };
}

export function formatReportJson(report: Report): string {
  const text = JSON.stringify({ ...report, findings: report.findings.map(withMistakeFirst) }, undefined, 2);
  // JSON may hold these characters as they are, but a terminal would act on them.
  const escape = (character: string) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return `${text.replace(/[\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g, escape)}\n`;
}

function reportSchema() {
  const natural = int().check(gte(0));
  const [text, number, flag] = [optional(string()), optional(natural), optional(boolean())];
  const frame = object({
    function: text,
    file: text,
    line: number,
    module: text,
    pc: text,
    library: flag,
    wrapper: flag,
  });
  const stack = object({ thread: text, frames: array(frame), truncated: flag });
  const suspect = object({ frame, reason: string() });
  const edit = object({ file: string(), line: int().check(gte(1)), before: string(), after: string() });
  const fix = object({ frame, advice: string(), edits: optional(array(edit)) });
  const event = oneOf(['alloc', 'retain', 'release', 'autorelease', 'dealloc']);
  const links = { pairedWith: number, queuedBy: number, balanced: flag, suspect: flag };
  const sites = array(object({ event, count: natural, stack }));
  const notes = optional(array(string()));
  const finding = object({
    kind: oneOf(FINDING_KINDS),
    certainty: oneOf(['certain', 'likely']),
    message: string(),
    count: natural,
    address: text,
    size: number,
    className: text,
    selector: text,
    exception: optional(object({ type: text, signal: text })),
    access: optional(stack),
    allocated: optional(stack),
    freed: optional(stack),
    history: optional(array(object({ event, retainCount: int(), stack, ...links }))),
    foldedEvents: optional(object({ before: natural, count: natural, sites })),
    cause: optional(oneOf(CAUSES)),
    fix: optional(fix),
    possibleFixes: optional(array(fix)),
    racing: optional(stack),
    suspect: optional(suspect),
    possibleSuspects: optional(array(suspect)),
    verdict: text,
    holders: optional(array(object({ name: string(), address: string(), frame: optional(frame) }))),
    notes,
    registers: optional(record(string(), string())),
    process: optional(object({ name: string(), pid: number })),
    origin: optional(object({ file: text, line: natural })),
    files: optional(array(string())),
    moreFiles: number,
  });
  const engine = optional(oneOf(['runtime', 'breakpoints']));
  const coverage = optional(object({ freed: natural, guarded: natural }));
  const unread = optional(
    array(object({ file: text, why: oneOf(['unreadable', 'not-understood']), message: string() })),
  );
  return object({
    schemaVersion: literal(1),
    findings: array(finding),
    engine,
    notes,
    suppressed: number,
    coverage,
    fileCount: number,
    unread,
  });
}

const FIX = 'Give a file that was written by --format json or by Export Findings.';

/** Fields that a later release added are kept as they are. */
export function parseReportJson(text: string): Report {
  let value: unknown;
  try {
    value = JSON.parse(text.replace(/^\ufeff/, ''));
  } catch (error) {
    throw new UserError(text.trim() ? `This is not JSON: ${messageOf(error)}.` : 'The report is empty.', FIX);
  }
  const version = (value as { schemaVersion?: unknown } | null)?.schemaVersion;
  if (version === undefined) throw new UserError('This JSON is not an LLDB Zombie report.', FIX);
  if (typeof version === 'number' && version > 1) {
    throw new UserError(`This report has schema version ${version}.`, 'Update LLDB Zombie to open it.');
  }
  const result = reportSchema().safeParse(value);
  if (result.success) return result.data;
  throw new UserError(`The report's ${toDotPath(result.error.issues[0]?.path ?? [])} is missing or wrong.`, FIX);
}
