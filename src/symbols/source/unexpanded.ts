// The parser sees source that has not been preprocessed. This blanks what would throw it, and moves nothing.

const blank = (text: string) => text.replace(/[^\n]/g, ' ');

const COMMENT_OR_STRING = /\/\/(?:\\\n|.)*|\/\*[^]*?(?:\*\/|$)|"(?:\\[^]|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'/g;
const CONDITIONAL = /^[ \t]*#[ \t]*(if|el|endif)(?:\\\n|.)*/gm;
const DEFINITION = /^[ \t]*#[ \t]*define\b(?:\\\n|.)*/gm;
const ARGUMENTS = String.raw`\((?:[^()\n]|\([^()\n]*\))*\)`;

const NOT_SYNTAX = [
  // NS_DURING, or a macro that defines a method.
  /(?<=(?:^|[;{}]|@(?:implementation|end|import).*|#.*)\s{0,200}\n)(?:[ \t]*[A-Z][A-Z_\d]{3,}[ \t]*\n)+/g,
  /\bNS_(?:DURING|HANDLER|ENDHANDLER|ASSUME_NONNULL_\w+|CONSUME\w+|RETURNS_\w+|REQUIRES_\w+|DESIGNATED_INITIALIZER|UNAVAILABLE)\b/g,
  new RegExp(String.raw`\b(?:NS|API)_(?:AVAILABLE|DEPRECATED|SWIFT|UNAVAILABLE)\w*(?:${ARGUMENTS})?`, 'g'),
  new RegExp(String.raw`^[A-Z]\w*${ARGUMENTS}[ \t]*$(?!\s*[{:])`, 'gm'),
  /(?<=^[ \t]*)[A-Z][A-Z_\d]+\s+(?=@(?:interface|implementation|protocol)\b)/gm,
  /\bPRI[diouxX]\w+|\b(?:IBOutlet|IBInspectable|__bridge|_Nullable|_Nonnull|__kindof)\b/g,
];

/** `IF_NO_GC([set retain];)` stands for the statements in it. */
const AROUND_STATEMENTS = /\b([A-Z][A-Z_\d]+\s*\()((?:[^();{}]|\([^()]*\)){1,400};\s*)\)/g;

const INTERFACE = /@interface\b[^]*?@end\b/g;
const MEMBER = /^\s*[-+]\s*\(|@property|@synthesize/m;

function isWhole(text: string): boolean {
  const count = (pattern: RegExp) => text.match(pattern)?.length ?? 0;
  const isBalanced = count(/[{([]|@interface|@implementation|@protocol\s+\w+\s*[^\w;,]/g) === count(/[})\]]|@end/g);
  return isBalanced && !/^else\b|(?:[,)]|\belse)$/.test(text.trim());
}

/** Arms that are whole statements are left to the parser, as branches. Of torn ones, only the first is kept. */
function withoutTornArms(text: string): string {
  const open: { start: number; end: number; directive: string }[][] = [];
  const cuts: [number, number][] = [];
  for (const { 0: directive, 1: word, index } of text.matchAll(CONDITIONAL)) {
    if (word === 'if') open.push([]);
    open.at(-1)?.push({ start: index, end: index + directive.length, directive });
    const marks = word === 'endif' ? (open.pop() ?? []) : [];
    const arms = marks.slice(1).map(({ start }, arm): [number, number] => [marks[arm]?.end ?? start, start]);
    const isOff = /if\s+0\s*$/.test(marks[0]?.directive ?? '');
    const texts = arms.map((arm) => text.slice(...arm).replace(DEFINITION, ''));
    const isTorn = isOff || !texts.every(isWhole);
    if (isTorn) cuts.push(...arms.toSpliced(isOff ? 1 : 0, 1));
    if (isTorn || texts.some((arm) => MEMBER.test(arm)))
      cuts.push(...marks.map(({ start, end }): [number, number] => [start, end]));
  }
  let kept = '';
  for (const [start, end] of cuts.sort((a, b) => a[0] - b[0])) {
    if (end > kept.length)
      kept += text.slice(kept.length, start) + blank(text.slice(Math.max(start, kept.length), end));
  }
  return kept + text.slice(kept.length);
}

/** Comments go, and so does what is inside strings. */
export function codeOf(text: string): string {
  return text.replace(COMMENT_OR_STRING, (found) =>
    found.startsWith('/') ? blank(found) : found[0] + found.slice(1, -1).replace(/[^\n]/g, '_') + found[0],
  );
}

export function definitionsIn(code: string): string[] {
  return code.match(DEFINITION) ?? [];
}

export function readyToParse(code: string): string {
  const whole = withoutTornArms(code)
    .replace(DEFINITION, blank)
    .replace(INTERFACE, (members) => members.replace(CONDITIONAL, blank))
    .replace(AROUND_STATEMENTS, (_, name: string, statements: string) => `${blank(name)}${statements} `);
  return NOT_SYNTAX.reduce((text, pattern) => text.replace(pattern, blank), whole);
}
