// What a function does with pointers, in the order in which it is written.
import { expandMacros, MACRO_LOCAL, type MacroFinder } from './macros';
import { type Expression, partsOf, type Routine, type Step, type Unit } from './syntax';

/** Somewhere that a pointer can be kept. */
export interface Place {
  name: string;
  /** The same for two mentions of one place in one function. */
  key: string;
  isLocal: boolean;
  /** `link` in `link->item`. An instance variable of self has none. */
  owner?: Expression;
  /** It is reached with a dot, so it may be a property. */
  isDotted?: boolean;
  /** It is an element of the named array, or what the named pointer points at. */
  isElement?: boolean;
}

export interface Effect {
  does: 'store' | 'read' | 'retain' | 'release' | 'autorelease' | 'free' | 'call';
  at: Expression;
  /** What is stored, retained, released or freed. */
  subject?: Expression;
  /** What is stored into or read, or else where the subject is kept. */
  place?: Place;
  /** Nothing is done with its result. */
  isBare: boolean;
  step: Step;
  order: number;
  code: Code;
}

export interface Code {
  unit: Unit;
  routine: Routine;
  effects: Effect[];
  placeOf(expression: Expression | undefined): Place | undefined;
}

export const isSelf = (expression: Expression | undefined): boolean =>
  expression?.kind === 'name' && /^(?:self|this|super)$/.test(expression.name);

export const setterOf = (property: string): string => `set${property.charAt(0).toUpperCase()}${property.slice(1)}:`;

function placeIn(locals: Set<string>, expression: Expression | undefined): Place | undefined {
  switch (expression?.kind) {
    case 'name': {
      const { name } = expression;
      return { name, key: name, isLocal: isSelf(expression) || locals.has(name) || name.startsWith(MACRO_LOCAL) };
    }
    case 'member': {
      const { name, of, isDotted } = expression;
      if (isSelf(of) && !isDotted) return { name, key: locals.has(name) ? `self.${name}` : name, isLocal: false };
      return { name, key: `${placeIn(locals, of)?.key ?? ''}.${name}`, isLocal: false, owner: of, isDotted };
    }
    case 'element': {
      const whole = placeIn(locals, expression.of);
      return whole && { ...whole, key: `${whole.key}[]`, isElement: true };
    }
    case 'assign':
      return placeIn(locals, expression.target);
    default:
      return undefined;
  }
}

const COUNTING = ['retain', 'release', 'autorelease'] as const;

function addEffects(code: Code, step: Step, at: Expression, isBare: boolean): void {
  const add = (does: Effect['does'], subject?: Expression, place = code.placeOf(subject), where = at) =>
    code.effects.push({ does, at: where, subject, place, isBare, step, order: code.effects.length, code });
  const visit = (parts: Expression[], areBare = false) =>
    parts.forEach((part) => addEffects(code, step, part, areBare));
  // To name a place in order to store into it or to release it is not to read it.
  const visitInside = (part: Expression) =>
    visit(part.kind !== 'assign' && code.placeOf(part) ? partsOf(part) : [part]);

  if (at.kind === 'assign') {
    const { target, value } = at;
    visit([value]);
    if (target.kind === 'member') visit([target.of]);
    add('store', value, code.placeOf(target));
    if (target.kind !== 'member' || !target.isDotted) return;
    add('call', undefined, undefined, {
      ...at,
      kind: 'call',
      name: setterOf(target.name),
      receiver: target.of,
      args: [value],
    });
    return;
  }
  if (at.kind === 'call') {
    const counts = at.receiver && at.args.length === 0 && COUNTING.find((name) => name === at.name);
    const frees = !at.receiver && at.args.length === 1 && /^(?:free|delete)$/.test(at.name);
    const subject = counts ? at.receiver : frees ? at.args[0] : undefined;
    if (subject) visitInside(subject);
    else visit(partsOf(at));
    add(counts || (frees ? 'free' : 'call'), subject);
    return;
  }
  visit(partsOf(at), isBare && at.macro !== undefined);
  if (code.placeOf(at)) add('read', at);
}

export function readCode(unit: Unit, routine: Routine, findMacro: MacroFinder): Code {
  const { steps, locals } = routine.body();
  const names = new Set([...routine.parameters, ...locals].map(({ name }) => name));
  const code: Code = { unit, routine, effects: [], placeOf: (expression) => placeIn(names, expression) };
  for (const step of steps) {
    if (step.value) addEffects(code, step, expandMacros(step.value, findMacro), step.role === 'do');
  }
  return code;
}

/** Clang gives a call the line that it starts on, and GCC sometimes another line of the statement. */
export function effectsAt(code: Code, line: number, fits: (effect: Effect) => boolean = () => true): Effect[] {
  const around = code.effects.filter((each) => each.step.line <= line && line <= each.step.endLine && fits(each));
  const exact = around.filter(({ at }) => at.line === line);
  return exact.length > 0 ? exact : around;
}

export const calledName = ({ does, at }: Effect): string | undefined =>
  does === 'call' && at.kind === 'call' ? at.name : undefined;
