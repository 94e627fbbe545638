// How each kind of mistake is planted. The rules match the text of a statement, and share nothing with the analysis
// but the parser that says where statements are.
import { type Routine, type Step, textOf, type Unit } from '../../../src/core/source/syntax';

export const KINDS = {
  extra: 'An extra release',
  unretained: 'A store that does not retain',
  autoreleased: 'An autoreleased object stored in a field',
  uncleared: 'Released, and the field not cleared',
  registered: 'An observer or delegate left registered',
};
export type Kind = keyof typeof KINDS;

export interface Statement {
  unit: Unit;
  routine: Routine;
  step: Step;
  text: string;
  following: Step[];
  isField(name: string): boolean;
}

type Planted = { kind: Kind; field?: string; step?: Step; text: string; rightLines: number[] };
type Rule = (statement: Statement) => Planted | false | null | undefined;

const PLACE = String.raw`(\w+(?:->\w+)*)`;
const RELEASE = new RegExp(String.raw`^(?:\[${PLACE} release\]|RELEASE\s*\(${PLACE}\));$`);
const RETAIN = new RegExp(String.raw`^(?:\[${PLACE} retain\]|RETAIN\s*\(${PLACE}\));$`);
const STORE = new RegExp(String.raw`^${PLACE}(\s*=\s*)([^]+);$`);
const MAKES = /^\[(?:\[\w+ alloc[^\]]*\]\s*init[^]*|\w+ new|[^]+\b(?:copy|mutableCopy))\]$/;
const KEEPS = /^\[([^]+?)\s*\b(?:retain|copy)\]$|^RETAIN\s*\(([^]+)\)$/;

const range = (from: number, to: number) => Array.from({ length: to - from + 1 }, (_, index) => from + index);
const linesOf = ({ line, endLine }: Step | Routine) => range(line, endLine);
const subjectOf = (pattern: RegExp, text: string) => pattern.exec(text)?.slice(1).find(Boolean);
const usesMacros = ({ text }: Unit) => /\bRELEASE\s*\(/.test(text);

function releaseAfter({ unit, step, text, following: [next] }: Statement, name: string): Planted | undefined {
  const release = usesMacros(unit) ? `RELEASE(${name});` : `[${name} release];`;
  // Of two like lines in a row, nobody can say which was planted.
  const twins = [
    release === text && step.line,
    next && subjectOf(RELEASE, textOf(unit, next)) === name && next.line + 1,
  ];
  const rightLines = [step.endLine + 1, ...twins.filter((line) => typeof line === 'number')];
  return step.isInBraces ? { kind: 'extra', text: `${text}\n${release}`, rightLines } : undefined;
}

/** `self.name = value;` or `[self setName:value];`, with the instance variable that it sets. */
function setterCall({ unit, routine, text }: Statement): { field: string; value: string } | undefined {
  const [, name = '', value] =
    /^self\.(\w+)\s*=\s*([^]+);$/.exec(text) ?? /^\[self set(\w+):\s*([^]+)\];$/.exec(text) ?? [];
  const property = name.charAt(0).toLowerCase() + name.slice(1);
  const link = unit.synthesized.find((each) => each.className === routine.className && each.property === property);
  const field = link?.ivar ?? (new RegExp(String.raw`\b_${property}\b`).test(unit.text) ? `_${property}` : property);
  return value && !/^(?:YES|NO|\d.*)$/.test(value) ? { field, value } : undefined;
}

const RULES: Rule[] = [
  // Twice the release.
  (each) => {
    const name = subjectOf(RELEASE, each.text);
    const planted = name && name !== 'self' ? releaseAfter(each, name) : undefined;
    return planted && { ...planted, rightLines: [each.step.line, each.step.line + 1] };
  },
  // A release of what a getter or a convenience constructor lent.
  (each) => {
    const [, name = '', value = ''] = /(?:^|\*\s*|^id\s+)(\w+)\s*=\s*(\[[^]+\]);$/.exec(each.text) ?? [];
    const { type = '' } = each.routine.body().locals.find((local) => local.name === name) ?? {};
    const isObject =
      type === 'id' || new RegExp(String.raw`\b[A-Z]\w+\s*\*\s*${name}\b`).test(textOf(each.unit, each.routine));
    return type !== '' && isObject && !MAKES.test(value) && !KEEPS.test(value) && releaseAfter(each, name);
  },
  // A release of what was just put into a collection.
  (each) => {
    const name = /^\[[^]+\b(?:add|set)Object:\s*([a-z]\w*)(?:\s+forKey:[^]+)?\];$/.exec(each.text)?.[1];
    const isReleasedAnyway = each.following.some((next) => subjectOf(RELEASE, textOf(each.unit, next)) === name);
    return name !== undefined && name !== 'self' && !isReleasedAnyway && releaseAfter(each, name);
  },
  // A release of what a field was just given.
  (each) => {
    const [, field = '', , value = ''] = STORE.exec(each.text) ?? [];
    return each.isField(field) && MAKES.test(value) && releaseAfter(each, field);
  },
  ({ text, step, isField }) => {
    const [, field = '', equals, value = ''] = STORE.exec(text) ?? [];
    const kept = isField(field) ? subjectOf(KEEPS, value) : undefined;
    return !!kept && { kind: 'unretained', field, text: `${field}${equals}${kept};`, rightLines: linesOf(step) };
  },
  ({ text, step, isField }) => {
    const [, field = '', value] = /^ASSIGN(?:COPY)?\s*\(([^,]+),\s*([^]+)\);$/.exec(text) ?? [];
    return isField(field) && { kind: 'unretained', field, text: `${field} = ${value};`, rightLines: linesOf(step) };
  },
  // The retain that stands by itself beside a store.
  ({ unit, routine, text, step, isField }) => {
    const name = subjectOf(RETAIN, text);
    const near = routine.body().steps.filter((other) => Math.abs(other.line - step.line) <= 3);
    for (const store of name ? near : []) {
      const [, field = '', , value] = STORE.exec(textOf(unit, store)) ?? [];
      if (!isField(field) || (value !== name && field !== name)) continue;
      return { kind: 'unretained', field, text: ';', rightLines: [step.line, ...linesOf(store)] };
    }
    return undefined;
  },
  ({ unit, text, step, isField }) => {
    const [, field = '', equals, value = ''] = STORE.exec(text) ?? [];
    const given = usesMacros(unit) ? `AUTORELEASE(${value})` : `[${value} autorelease]`;
    const planted = { field, text: `${field}${equals}${given};`, rightLines: linesOf(step) };
    return isField(field) && MAKES.test(value) && { kind: 'autoreleased', ...planted };
  },
  ({ text, step, isField }) => {
    const field = /^DESTROY\s*\(([^()]+)\);$/.exec(text)?.[1] ?? '';
    return isField(field) && { kind: 'uncleared', field, text: `RELEASE(${field});`, rightLines: [step.line] };
  },
  ({ unit, text, step, following, isField }) => {
    const field = subjectOf(RELEASE, text) ?? '';
    const clears = following.find((next) => textOf(unit, next).replace(/\s/g, '') === `${field}=nil;`);
    return (
      isField(field) &&
      clears && { kind: 'uncleared', field, step: clears, text: ';', rightLines: [step.line, clears.line] }
    );
  },
  // A setter passed by.
  (each) => {
    const { field = '', value = '' } = setterCall(each) ?? {};
    const rightLines = linesOf(each.step);
    if (!each.isField(field)) return undefined;
    if (value === 'nil') return { kind: 'uncleared', field, text: `[${field} release];`, rightLines };
    const kind = /^\[[A-Z]{2}|autorelease\]$/.test(value) ? 'autoreleased' : 'unretained';
    return { kind, field, text: `${field} = ${value};`, rightLines };
  },
  ({ text, step, isField }) => {
    const field = /^\[(\w+) release\],\s*\1\s*=\s*nil;$/.exec(text)?.[1] ?? '';
    return isField(field) && { kind: 'uncleared', field, text: `[${field} release];`, rightLines: [step.line] };
  },
  // An autorelease of what is returned.
  ({ routine, text, step }) => {
    const value = /^return\s+(?!self;|nil;)(\w+|\[[^]+\]);$/.exec(text)?.[1];
    const isObject = /^(?:id|NS(?:Mutable)?(?:String|Array|Dictionary|Data))$/.test(routine.returnType);
    return isObject && !!value && { kind: 'extra', text: `return [${value} autorelease];`, rightLines: linesOf(step) };
  },
  // A release of a field that was just sent a message.
  (each) => {
    const field = /^\[([a-z_]\w*) (?!release|retain|dealloc|drain)[^]+\];$/.exec(each.text)?.[1] ?? '';
    return field !== 'super' && each.isField(field) && releaseAfter(each, field);
  },
  // A release in -dealloc of a field that its class never releases.
  ({ unit, routine, text, step, isField }) => {
    if (text !== '[super dealloc];') return undefined;
    const own = unit.routines.filter(({ className }) => className === routine.className);
    const code = own.map((method) => textOf(unit, method)).join('');
    const isReleased = (name: string) =>
      new RegExp(String.raw`\b${name} (?:auto)?release|(?:RELEASE|DESTROY)\s*\(${name}\)`).test(code);
    const field = [...code.matchAll(/^\s*(\w+)\s*=\s*(\w+);/gm)].find(
      ([, name = '', value]) =>
        isField(name) &&
        !isReleased(name) &&
        own.some(({ parameters }) =>
          parameters.some((each) => each.name === value && /^id$|^[A-Z]{2}.*[a-z]/.test(each.type)),
        ),
    )?.[1];
    return !!field && { kind: 'extra', text: `[${field} release];\n${text}`, rightLines: [step.line] };
  },
  // Its -dealloc is right, and so is the registration.
  ({ unit, routine, text }) => {
    if (!/\b(?:remove|unregister)(?:Observer|Listener):|\bsetDelegate:\s*nil|\.delegate\s*=\s*nil/.test(text))
      return undefined;
    const registers = (step: Step) =>
      /\b(?:add|register)(?:Observer|Listener):|[dD]elegate\s*[:=]/.test(textOf(unit, step));
    const own = unit.routines.filter(({ className }) => className === routine.className);
    const registrations = own.flatMap(({ body }) => body().steps.filter(registers));
    const places = [routine, ...own.filter(({ name }) => name === 'dealloc'), ...registrations];
    return {
      kind: 'registered',
      text: text.replace(/[^\n]/g, ' ').replace(' ', ';'),
      rightLines: places.flatMap(linesOf),
    };
  },
];

export const mistakesAt = (statement: Statement): Planted[] => RULES.flatMap((rule) => rule(statement) || []);
