// Just enough of Swift's syntax to find a declaration, a statement and what stands around them.
import type { Edit, Frame } from '../../finding';

/** The program's Swift files, as far as they are on this machine. */
export interface SwiftSources {
  file(path: string): SwiftFile | undefined;
  /** The files of the stacks, and the others of their packages, that have this text in them. */
  filesWith(text: string): SwiftFile[];
}

/** A pair of braces. `header` is the code before the first, from the start of its statement. */
export interface Scope {
  header: string;
  line: number;
  endLine: number;
  /** The code between the braces. */
  body: string;
}

const TYPE = /\b(?:class|struct|actor|enum|extension|protocol)\s+(?!func\b|var\b|let\b)(?:\w+\.)*(\w+)/;
const CONTROL = /^\s*(?:\}\s*)?(?:\w+:\s*)?(?:if|else|guard|for|while|repeat|switch|do|catch|defer)\b/;
const FUNCTION = /\bfunc\s+(\w+)|\b(init|deinit|subscript)\b(?<!\.init)/;
const LONGEST_STATEMENT = 8;

const blank = (text: string) => text.replace(/[^\n]/g, ' ');

function endOfComment(text: string, start: number): number {
  const marks = /\/\*|\*\//g;
  marks.lastIndex = start;
  for (let depth = 0, mark; (mark = marks.exec(text));)
    if ((depth += mark[0] === '/*' ? 1 : -1) === 0) return marks.lastIndex;
  return text.length;
}

/** Blanks comments and the text of strings. What is interpolated is code, and stays. */
export function maskSwift(text: string): string {
  const open: { quote: string; hashes: string; depth: number }[] = [];
  const token = /\/\/.*|\/\*|(#*)("""|")|[\w \t]+|#+|[^]/y;
  let code = '';
  for (let at = 0; at < text.length; at = code.length) {
    const string = open.at(-1);
    if (string?.depth === 0) {
      const [closing, escape] = [string.quote + string.hashes, `\\${string.hashes}`];
      let length = text.startsWith(escape, at) ? escape.length + 1 : 1;
      if (text.startsWith(`${escape}(`, at)) string.depth = 1;
      if (text.startsWith(closing, at)) length = closing.length;
      if (text.startsWith(closing, at) || (text[at] === '\n' && string.quote === '"')) open.pop();
      code += blank(text.slice(at, at + length));
      continue;
    }
    token.lastIndex = at;
    const [word = '', hashes = '', quote] = token.exec(text) ?? [];
    if (quote) open.push({ quote, hashes, depth: 0 });
    else if (string) string.depth += word === '(' ? 1 : word === ')' ? -1 : 0;
    if (word === '/*') code += blank(text.slice(at, endOfComment(text, at)));
    else code += quote || word.startsWith('//') || string?.depth === 0 ? blank(word) : word;
  }
  return code;
}

const openBrackets = (code: string) => code.replace(/[^([]/g, '').length - code.replace(/[^)\]]/g, '').length;

export class SwiftFile {
  readonly lines: string[];
  readonly code: string[];
  private knownScopes?: Scope[];

  /** A file that `isAsBuilt` has not changed since the program was linked, and only such a file is edited. */
  constructor(
    readonly path: string,
    text: string,
    readonly isAsBuilt = true,
  ) {
    this.lines = text.replace(/^\ufeff/, '').split(/\r\n?|\n/);
    this.code = maskSwift(this.lines.join('\n')).split('\n');
  }

  codeAt(line: number): string {
    return this.code[line - 1] ?? '';
  }

  /** With the lines before and after that belong to the same expression. */
  statementAt(line: number): string {
    const continues = (next: number) => /^\s*\.\w/.test(this.codeAt(next)) || /[=(,]\s*$/.test(this.codeAt(next - 1));
    let [first, last] = [line, line];
    while (line - first < LONGEST_STATEMENT && continues(first)) first--;
    while (last - line < LONGEST_STATEMENT && continues(last + 1)) last++;
    return this.code.slice(Math.max(first, 1) - 1, last).join(' ');
  }

  private headerBefore(line: number, column: number): string {
    let header = this.codeAt(line)
      .slice(0, column)
      .replace(/^.*[{;]/, '');
    for (let above = line - 1; line - above < 20 && (openBrackets(header) < 0 || !header.trim()); above--)
      header = `${this.codeAt(above)} ${header}`;
    return header;
  }

  /** In the order in which they close, so an inner one comes before those around it. */
  get scopes(): Scope[] {
    if (this.knownScopes) return this.knownScopes;
    const all = this.code.join('\n');
    const open: { line: number; at: number; column: number }[] = [];
    const scopes: Scope[] = [];
    let [line, lineStart] = [1, 0];
    for (const { 0: mark, index: at } of all.matchAll(/[{}\n]/g)) {
      if (mark === '\n') [line, lineStart] = [line + 1, at + 1];
      if (mark === '{') open.push({ line, at, column: at - lineStart });
      const start = mark === '}' ? open.pop() : undefined;
      if (!start) continue;
      const header = this.headerBefore(start.line, start.column);
      scopes.push({ header, line: start.line, endLine: line, body: all.slice(start.at + 1, at) });
    }
    return (this.knownScopes = scopes);
  }

  /** Innermost first. */
  scopesAt(line: number): Scope[] {
    return this.scopes.filter((scope) => scope.line <= line && line <= scope.endLine);
  }

  /** The innermost scope that has this code of the line in it, and does not merely start or end on that line. */
  scopeAround(line: number, code: string): Scope | undefined {
    return this.scopesAt(line).find(
      (scope) => (scope.line < line && line < scope.endLine) || scope.body.includes(code),
    );
  }

  typeAt(line: number): string | undefined {
    return this.scopesAt(line).map(typeDeclaredBy).find(Boolean);
  }

  /** The lines of the innermost function or closure, or of the code at the top of the file. */
  routineLines(line: number): number[] {
    const routine = this.scopesAt(line).find((scope) => !isControlFlow(scope) && scope.line < line);
    const all = this.code.map((_, index) => index + 1);
    if (routine) return all.slice(routine.line - 1, routine.endLine);
    const declarations = this.scopes.filter(({ header }) => TYPE.test(header) || FUNCTION.test(header));
    return all.filter((each) => !declarations.some((scope) => scope.line <= each && each <= scope.endLine));
  }

  /** Each match, with its line. The pattern must be global. */
  find(pattern: RegExp): { line: number; match: RegExpExecArray }[] {
    return this.code.flatMap((code, index) => [...code.matchAll(pattern)].map((match) => ({ line: index + 1, match })));
  }

  frameAt(line: number, name?: string): Frame {
    const [, called, special] =
      this.scopesAt(line)
        .map(({ header }) => FUNCTION.exec(header))
        .find(Boolean) ?? [];
    const within = [this.typeAt(line), called ?? special].filter(Boolean).join('.');
    return { function: name ?? (within || 'main'), file: this.path, line };
  }

  /** Replaces the first match in the line's code. */
  edit(line: number, pattern: RegExp, replacement: string): Edit[] | undefined {
    const [before, match] = [this.lines[line - 1], pattern.exec(this.codeAt(line))];
    if (!this.isAsBuilt || before === undefined || !match) return undefined;
    const changed = match[0].replace(pattern, replacement);
    const after = before.slice(0, match.index) + changed + before.slice(match.index + match[0].length);
    return [{ file: this.path, line, before, after }];
  }
}

export const isControlFlow = (scope: Scope): boolean => CONTROL.test(scope.header);

export const typeDeclaredBy = (scope: Scope | undefined): string | undefined => TYPE.exec(scope?.header ?? '')?.[1];

export const mentions = (code: string, name: string): boolean => code.split(/[^\p{L}\p{N}_$]+/u).includes(name);
