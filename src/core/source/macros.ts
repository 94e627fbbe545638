// Expands the macros that hide retains and releases: GNUstep's by their known meaning, and the program's own.
import type { Expression, ExpressionOf, Macro } from './syntax';

type Use = ExpressionOf<'call'>;
export type MacroFinder = (name: string) => Macro | undefined;

const DEEPEST = 4;
/** The locals of a macro get this before their names. */
export const MACRO_LOCAL = '#';

const siteOf = ({ start, end, line, endLine, macro, name }: Use) => ({
  start,
  end,
  line,
  endLine,
  macro: macro ?? name,
});

const MESSAGES: [RegExp, string][] = [
  [/^(?:(?:TEST_)?RETAIN|CFRetain|CFBridgingRetain|objc_retain)$/, 'retain'],
  [/^(?:(?:TEST_)?RELEASE|CFRelease|objc_release|_?Block_release)$/, 'release'],
  [/^(?:(?:TEST_)?AUTORELEASE|CFAutorelease|CFBridgingRelease)$/, 'autorelease'],
  [/^_?Block_copy$/, 'copy'],
];
const ASSIGNING = new Map([
  ['ASSIGN', 'retain'],
  ['ASSIGNCOPY', 'copy'],
  ['ASSIGNMUTABLECOPY', 'mutableCopy'],
]);

function wellKnown(use: Use): Expression | undefined {
  const [site, [first, second]] = [siteOf(use), use.args];
  if (!first) return undefined;
  const send = (name: string, receiver: Expression): Expression => ({
    ...site,
    kind: 'call',
    name,
    receiver,
    args: [],
  });
  const replace = (value: Expression): Expression => ({
    ...site,
    kind: 'other',
    parts: [send('release', first), { ...site, kind: 'assign', target: first, value }],
  });
  const [message, taking] = [MESSAGES.find(([names]) => names.test(use.name))?.[1], ASSIGNING.get(use.name)];
  if (message) return send(message, first);
  if (taking && second) return replace(send(taking, second));
  return use.name === 'DESTROY' ? replace({ ...site, kind: 'null' }) : undefined;
}

function mapParts(expression: Expression, change: (part: Expression) => Expression): Expression {
  const isExpression = (value: unknown): value is Expression => typeof value === 'object';
  const mapped = Object.entries(expression).map(([key, value]: [string, unknown]) => [
    key,
    Array.isArray(value) ? value.map(change) : isExpression(value) ? change(value) : value,
  ]);
  return Object.fromEntries(mapped) as Expression;
}

/** The steps of the macro run one after another, whatever branches they are in. */
function substituted(use: Use, { parameters, body }: Macro): Expression {
  const [site, { steps, locals }] = [siteOf(use), body()];
  const put = (part: Expression): Expression => {
    if (part.kind !== 'name') return { ...mapParts(part, put), ...site };
    const name = locals.some((local) => local.name === part.name) ? MACRO_LOCAL + part.name : part.name;
    return use.args[parameters.indexOf(part.name)] ?? { ...part, ...site, name };
  };
  const parts = steps.flatMap(({ value }) => (value ? [put(value)] : []));
  return parts.length === 1 && parts[0] ? parts[0] : { ...site, kind: 'other', parts };
}

export function expandMacros(expression: Expression, find: MacroFinder, depth = 0): Expression {
  if (expression.kind !== 'call' || expression.receiver)
    return mapParts(expression, (part) => expandMacros(part, find, depth));
  const use = { ...expression, args: expression.args.map((part) => expandMacros(part, find, depth)) };
  const known = wellKnown(use);
  const macro = !known && depth < DEEPEST ? find(use.name) : undefined;
  return known ?? (macro ? expandMacros(substituted(use, macro), find, depth + 1) : use);
}
