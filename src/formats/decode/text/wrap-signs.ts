// What shows that a line was wrapped, and where the next one really begins.

const [NARROWEST, WIDEST] = [38, 260];
export const USUAL_WIDTHS = [40, 60, 64, 70, 72, 76, 78, 79, 80, 100, 120, 132];

const anyOf = (patterns: RegExp[]): string => `(?:${patterns.map(({ source }) => source).join('|')})`;

const NUMBERED_FRAME = anyOf([
  /\d{1,7}\s+(?:\s\S|0x[\da-f]{8}|\[[a-z]+\] |(?!(?:in|at|of|is|was|bytes|from|[bs]p|->) )[^\s(+]+\s+\S)/,
  /#\d{1,7}\s+(?!in )\S|(?:\* )?frame #\d/,
  /(?:at|by) 0x\w+: |0x\w+ +(?:-|in)(?: (?!thread)|$)/,
]);
const UNNUMBERED_FRAME = anyOf([
  /[A-Za-z][\w.+]*\s*0x\w{8,}(?:\s|$)|File "|\?, in |[\w./+-]*\/[\w.+-]+(?::\d+){0,2}\s+[-+]?[\w[]|\w+ [-+]\[/,
]);
const OTHER_START = anyOf([
  // A field, a thread's title, a register and a debugger's variable
  /[A-Z][a-z]+(?:[ /][A-Za-z]+){0,3}:(?:\s|$)|\*? ?[Tt]hread #?\d/,
  /(?:[xr]\d+|[re]?[a-ds][isxp]|[fi]p|lr|pc|far|rip): 0x\w{8}|\w+ = |No (?:locals|symbol)|\[(?:Current|Switching|New|Thread) /,
  // A time stamp, a prefix, a prompt and a rule
  /\d{4}-\d\d-|.{0,80}?\d\d:\d\d:\d|[\w-]{1,60}[-_]\d \| |==\d+==|\((?:lldb|gdb)\)|-> {2}|```|--\s[\s|-]|[-=]{4}|\.\.\.$|$/,
]);

/** It is never the rest of another line. */
const BEGINS_LINE = new RegExp(
  `^[\\s>]*(?:${NUMBERED_FRAME}|${OTHER_START})|^[> ]* {2}(?:File "|\\?, in |\\w+ {2,}0x)`,
);
const INDENTED_FRAME = new RegExp(`^[> ]*\\s{2}${UNNUMBERED_FRAME}`);
export const BEGINS_UNNUMBERED_FRAME = new RegExp(`^${UNNUMBERED_FRAME}`);
export const BEGINS_FRAME = new RegExp(`^(?:${NUMBERED_FRAME}|${UNNUMBERED_FRAME}|\\d{1,4}(?: [^\\s(]+)?$)`);
const REST_OF_ZOMBIE_LINE = /^[> ]*(?:message sent|sent to|to dealloc|deallocated inst|instance 0x)/;

export function columns(line: string): number {
  if (!line.includes('\t')) return line.length;
  let column = 0;
  for (const character of line) column += character === '\t' ? 8 - (column % 8) : 1;
  return column;
}

/** Had the next line's first word fitted on this one, no line could be as long as the next is. */
export function mayRunOn(line: string, next: string): boolean {
  if (!line || line.length > WIDEST || next.length > WIDEST) return false;
  if (BEGINS_LINE.test(next)) {
    // The rest of an address can look like a frame's number.
    return USUAL_WIDTHS.includes(line.length) && /^\d+ \S/.test(next) && /0x[\da-f]{0,15}$/i.test(line);
  }
  if (INDENTED_FRAME.test(next) && !/\s$/.test(line) && !/^[\s>]*#?\d/.test(line)) return false;
  const needed = columns(line) + (/^[\s>]*\S*/.exec(next)?.[0].length ?? 0);
  return needed >= Math.max(next.length, NARROWEST) || REST_OF_ZOMBIE_LINE.test(next);
}

/** The width at which a terminal cut these lines, if one did: most of the lines that run on have just that. */
export function cutWidthOf(lines: string[]): number | undefined {
  const torn = lines.filter((line, index) => mayRunOn(line, lines[index + 1] ?? ''));
  if (torn.length === 0) return undefined;
  // Prose around a pasted report may be wider.
  const ofReport = lines.filter((line) => BEGINS_LINE.test(line));
  for (const measure of [({ length }: string) => length, columns]) {
    const widths = torn.map(measure);
    const widest = Math.max(...widths, ...ofReport.map(measure));
    const [full = 0, near = 0] = [widest, widest - 12].map((least) => widths.filter((width) => width >= least).length);
    if (full > near / 2 && (full > 1 || USUAL_WIDTHS.includes(widest))) return widest;
  }
  return undefined;
}
