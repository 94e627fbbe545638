// One rule to a line: `kind:zombie-message class:Photo function:-[Library add:]`. A finding is
// silenced when it meets every term of some rule. docs/ci.md describes the terms.
import { labelledStacks, listOf } from '../core/analysis/wording';
import { UserError } from '../core/errors';
import { type Finding, FINDING_KINDS, type Frame, type Report, type Stack } from '../core/finding';
import { baseName, userFrame } from '../core/frames';
import { printable } from '../core/safe-text';

/** The frames outside the user's outermost one only start the thread, and every stack has them. */
function framesOf(finding: Finding): Frame[] {
  return labelledStacks(finding).flatMap(({ stack: { frames } }) => {
    const outermost = frames.findLastIndex((frame) => !frame.library);
    return outermost < 0 ? frames : frames.slice(0, outermost + 1);
  });
}

/** A C++ function is matched with its parameters or without. */
const spellings = (frame: Frame | undefined) => [frame?.function, frame?.function?.replace(/\([^()]*\)[\w &]*$/, '')];

/** A rule may name a wrapper such as xfree, or its caller. */
const placesOf = (stack: Stack | undefined) =>
  [userFrame(stack), ...(stack?.frames.filter(({ wrapper }) => wrapper) ?? [])].flatMap(spellings);

const VALUES = {
  kind: (finding) => [finding.kind],
  class: (finding) => [finding.className],
  selector: (finding) => [finding.selector],
  function: (finding) => framesOf(finding).flatMap(spellings),
  module: (finding) => framesOf(finding).map((frame) => frame.module),
  file: (finding) => framesOf(finding).flatMap(({ file }) => [file, file && baseName(file)]),
  used: (finding) => placesOf(finding.access),
  freed: (finding) => placesOf(finding.freed),
  allocated: (finding) => placesOf(finding.allocated),
  process: (finding) => [finding.process?.name],
} satisfies Record<string, (finding: Finding) => (string | undefined)[]>;

type Key = keyof typeof VALUES;
export type Suppression = { key: Key; pattern: string }[];

/** `*` matches any text. */
function matches(pattern: string, text: string): boolean {
  const [first = '', ...parts] = pattern.split('*');
  const last = parts.pop();
  if (last === undefined) return pattern === text;
  let position = first.length;
  for (const part of parts) {
    const found = text.indexOf(part, position);
    if (found < 0) return false;
    position = found + part.length;
  }
  return text.startsWith(first) && text.endsWith(last) && position <= text.length - last.length;
}

function parseRule(line: string, fail: (problem: string, fix: string) => never): Suppression {
  const term = /\s*(?:#.*|(\w+)\s*:\s*("(?:[^"\\]|\\.)*"|[-+*]\[[^\]]*\]|[^\s"“#]\S*)(?=\s|$)|$)/y;
  const rule: Suppression = [];
  for (;;) {
    const rest = line.slice(term.lastIndex, term.lastIndex + 60).trim();
    const [whole, name, value] = term.exec(line) ?? [];
    if (whole === undefined) {
      fail(`"${rest}" is not a term.`, 'Write key:pattern, with straight double quotes round a pattern with spaces.');
    }
    if (!name || !value) return rule;
    const key = name.toLowerCase();
    if (!Object.hasOwn(VALUES, key)) fail(`"${name}" is not a key.`, `Use ${listOf(Object.keys(VALUES), 'or')}.`);
    const pattern = value.startsWith('"') ? value.slice(1, -1).replace(/\\(.)/g, '$1') : value;
    if (key === 'kind' && !FINDING_KINDS.some((kind) => matches(pattern, kind))) {
      fail(`"${pattern}" is not a kind of finding.`, `Use ${listOf([...FINDING_KINDS], 'or')}.`);
    }
    rule.push({ key: key as Key, pattern });
  }
}

export function parseSuppressions(text: string, fileName = 'the suppressions'): Suppression[] {
  const rules = text.split(/\r\n?|\n/).map((line, index) =>
    parseRule(line, (problem, fix) => {
      throw new UserError(`Line ${index + 1} of ${fileName}: ${problem}`, fix);
    }),
  );
  return rules.filter((rule) => rule.length > 0);
}

export function isSuppressed(finding: Finding, suppressions: Suppression[]): boolean {
  const meets = ({ key, pattern }: Suppression[number]) =>
    VALUES[key](finding).some((value) => value !== undefined && matches(pattern, value));
  return suppressions.some((rule) => rule.every(meets));
}

export function applySuppressions(report: Report, suppressions: Suppression[]): Report {
  const findings = report.findings.filter((finding) => !isSuppressed(finding, suppressions));
  const silenced = report.findings.length - findings.length;
  return silenced === 0 ? report : { ...report, findings, suppressed: (report.suppressed ?? 0) + silenced };
}

function quoted(value: string): string {
  const pattern = [...value].map((character) => (printable(character) === character ? character : '*')).join('');
  return /^(?:[-+]\[[^\]]*\]|[\w:.$-]+)$/.test(pattern) ? pattern : `"${pattern.replace(/["\\]/g, '\\$&')}"`;
}

/** Appends the narrowest rule that will still match when lines and addresses have moved. */
export function addSuppression(existingText: string, finding: Finding): string {
  const functionOf = (stack: Stack | undefined) => userFrame(stack)?.function;
  const terms: [Key, string | undefined][] = [
    ['kind', finding.kind],
    ['class', finding.className],
    ['selector', finding.selector],
    ['used', functionOf(finding.access)],
    ['freed', functionOf(finding.freed)],
    ['allocated', functionOf(finding.allocated)],
  ];
  const known = terms.flatMap(([key, value]) => (value ? [`${key}:${quoted(value)}`] : []));
  const module = userFrame(finding.access)?.module;
  if (known.length === 1 && module) known.push(`module:${quoted(module)}`);
  const rule = known.join(' ');
  if (existingText.split(/\r\n?|\n/).includes(rule)) return existingText;
  const lineEnd = existingText.includes('\r\n') ? '\r\n' : '\n';
  const gap = existingText === '' || /[\r\n]$/.test(existingText) ? '' : lineEnd;
  return `${existingText}${gap}# ${printable(finding.message)}${lineEnd}${rule}${lineEnd}`;
}
