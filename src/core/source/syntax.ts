// C, C++ and Objective-C source, cut down to what bears on who owns a pointer. src/symbols/source makes it.

/** Offsets into `Unit.text`, and the lines of the first and last character. */
export interface Span {
  start: number;
  end: number;
  line: number;
  endLine: number;
}

/** Casts and parentheses are gone. What a macro expanded to has its name, and the span of its use. */
export type Expression = Span & { macro?: string } & (
    | { kind: 'name'; name: string }
    | { kind: 'member'; of: Expression; name: string; isDotted: boolean }
    /** `of[index]`, or `*of`. */
    | { kind: 'element'; of: Expression; index?: Expression }
    /** A message has a receiver, and its selector for a name. `new` and `delete` are calls too. */
    | { kind: 'call'; name: string; receiver?: Expression; args: Expression[] }
    | { kind: 'assign'; target: Expression; value: Expression }
    | { kind: 'choice'; test: Expression; options: Expression[] }
    | { kind: 'address'; of: Expression }
    | { kind: 'null' | 'constant' | 'block' }
    /** A collection or a number that is written as a literal, or any other operator. */
    | { kind: 'literal' | 'other'; parts: Expression[] }
  );

export type ExpressionOf<Kind> = Expression & { kind: Kind };

/** One arm of an `if` or a `switch`, or the body of a loop, a handler or a block. */
export interface Branch {
  fork: number;
  arm: number;
  isLoop?: boolean;
}

export interface Step extends Span {
  /** `leave` is a break, a continue, a goto or a throw. A declaration with a value is an assignment. */
  role: 'do' | 'declare' | 'test' | 'return' | 'leave';
  value?: Expression;
  /** Outermost first. */
  branches: Branch[];
  /** It stands between braces, so a statement can be put beside it. */
  isInBraces: boolean;
}

export interface Variable {
  name: string;
  /** Without qualifiers or stars. */
  type: string;
}

export interface Body {
  /** In the order in which they are written. */
  steps: Step[];
  /** Static variables are not among them. */
  locals: Variable[];
}

/** A function or a method. */
export interface Routine extends Span {
  /** The selector, or the name without its scope. */
  name: string;
  kind: 'function' | '-' | '+';
  className?: string;
  returnType: string;
  parameters: Variable[];
  /** The offset of its opening brace. */
  brace: number;
  /** Read on first use. */
  body: () => Body;
}

/** An instance variable, a property or a global. */
export interface Declaration extends Span, Variable {
  className?: string;
  /** Set for a property. */
  attributes?: string[];
}

export interface Macro {
  name: string;
  parameters: string[];
  text: string;
  body: () => Body;
}

export interface Unit {
  file: string;
  /** Every line ends in a line feed alone. */
  text: string;
  routines: Routine[];
  declarations: Declaration[];
  synthesized: (Span & { className: string; property: string; ivar: string })[];
  macros: Macro[];
}

/** The program's source, as far as it is on this machine. */
export interface Sources {
  unit(file: string): Unit | undefined;
  /** The text of each of the program's files, to choose those that are worth parsing. */
  texts(): Map<string, string>;
  /** `unknown` is a file that is newer than the program, with no checksum to compare. */
  sinceBuild(file: string): 'same' | 'changed' | 'unknown';
}

export function partsOf(expression: Expression): Expression[] {
  switch (expression.kind) {
    case 'member':
    case 'address':
      return [expression.of];
    case 'element':
      return expression.index ? [expression.of, expression.index] : [expression.of];
    case 'call':
      return expression.receiver ? [expression.receiver, ...expression.args] : expression.args;
    case 'assign':
      return [expression.value, expression.target];
    case 'choice':
      return [expression.test, ...expression.options];
    case 'literal':
    case 'other':
      return expression.parts;
    default:
      return [];
  }
}

export const textOf = ({ text }: Unit, { start, end }: Span): string => text.slice(start, end);

export function routineAt(unit: Unit | undefined, line: number): Routine | undefined {
  return unit?.routines.findLast((routine) => routine.line <= line && line <= routine.endLine);
}
