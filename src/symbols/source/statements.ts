// A function's body as a flat list of steps, each with the branches that it is in.
import type { Node } from 'web-tree-sitter';
import type { Body, Branch, Expression, Step } from '../../core/source/syntax';
import { field, readExpression, spanOf } from './expressions';

const DEEPEST = 400;
const ROLES: Record<string, Step['role']> = {
  expression_statement: 'do',
  return_statement: 'return',
  break_statement: 'leave',
  continue_statement: 'leave',
  goto_statement: 'leave',
  throw_statement: 'leave',
};

/** The name inside `*name[4]` or `(^name)(void)`. */
export function declaredName(declarator: Node | null | undefined): Node | undefined {
  if (!declarator || /identifier$|_name$/.test(declarator.type)) return declarator ?? undefined;
  const inner = declarator.namedChildren.find(({ type }) => /declarator$|identifier$/.test(type));
  return declaredName(field(declarator, 'declarator') ?? inner);
}

export function typeName(text = ''): string {
  return /\w+/.exec(text.replace(/\b(?:const|struct|static|volatile|nullable|nonnull|__\w+)\b/g, ''))?.[0] ?? '';
}

const isStatement = ({ type }: Node) => /_statement$|^declaration$|^for_range_loop$|^preproc_if/.test(type);

class BodyReader {
  readonly body: Body = { steps: [], locals: [] };
  private depth = 0;

  private add(node: Node, role: Step['role'], value: Expression | undefined, branches: Branch[]): void {
    const isInBraces = /^(?:compound_statement|case_statement|preproc_)/.test(node.parent?.type ?? '');
    this.body.steps.push({ ...spanOf(node), role, value, branches, isInBraces });
  }

  private expression(node: Node, branches: Branch[]): Expression {
    return readExpression(node, (block) => this.read(block, [...branches, { fork: block.startIndex, arm: 0 }]));
  }

  private declare(node: Node, branches: Branch[]): void {
    const [type, isStatic] = [typeName(field(node, 'type')?.text), /^(?:static|extern)\b/.test(node.text)];
    for (const declarator of node.childrenForFieldName('declarator')) {
      const [name, given] = [declaredName(declarator), field(declarator, 'value') ?? field(node, 'value')];
      if (!name || isStatic) continue;
      this.body.locals.push({ name: name.text, type });
      if (!given) continue;
      const [target, value] = [this.expression(name, branches), this.expression(given, branches)];
      this.add(node, 'declare', { ...spanOf(declarator), kind: 'assign', target, value }, branches);
    }
  }

  /** The variable of `for (id item in items)` is lent each element in turn. */
  private enumerate(node: Node, branches: Branch[]): void {
    const [variable, items] = node.namedChildren.slice(-3);
    const name = declaredName(variable);
    if (!name || !items) return;
    if (field(node, 'type')) this.body.locals.push({ name: name.text, type: typeName(field(node, 'type')?.text) });
    const span = spanOf(items);
    const value: Expression = {
      ...span,
      kind: 'call',
      name: 'nextObject',
      receiver: this.expression(items, branches),
      args: [],
    };
    this.add(name, 'test', { ...span, kind: 'assign', target: this.expression(name, branches), value }, branches);
  }

  /** `armOf` gives the arm that a part is in, or nothing for a part that always runs. */
  private fork(node: Node, branches: Branch[], armOf: (part: Node) => number | undefined, isLoop?: boolean): void {
    for (const part of node.namedChildren) {
      const arm = armOf(part);
      this.read(part, arm === undefined ? branches : [...branches, { fork: node.startIndex, arm, isLoop }]);
    }
  }

  private readNode(node: Node, branches: Branch[]): void {
    const { type } = node;
    const role = ROLES[type];
    if (role) {
      const value = type === 'goto_statement' ? null : node.firstNamedChild;
      return this.add(node, role, value ? this.expression(value, branches) : undefined, branches);
    }
    if (type === 'declaration') return this.declare(node, branches);
    if (/^(?:if_statement|preproc_(?:if|elif))/.test(type)) {
      const [test, otherwise] = [field(node, 'condition'), field(node, 'alternative')];
      return this.fork(node, branches, ({ id }) => (id === test?.id ? undefined : Number(id === otherwise?.id)));
    }
    if (/^(?:for_|while_|do_)/.test(type)) {
      const inside = [...branches, { fork: node.startIndex, arm: 0, isLoop: true }];
      if (!node.children.some((part) => part.type === 'in' || part.type === ':'))
        return this.fork(node, branches, () => 0, true);
      this.enumerate(node, inside);
      return this.read(node.lastNamedChild ?? node, inside);
    }
    if (type === 'case_statement') {
      const inside = [...branches, { fork: node.parent?.startIndex ?? 0, arm: node.startIndex }];
      return this.fork(node, inside, () => undefined);
    }
    if (type === 'try_statement') {
      return this.fork(node, branches, (part) => (part.type === 'finally_clause' ? undefined : part.startIndex));
    }
    if (isStatement(node) || /_clause$|^preproc_else$|^ERROR$/.test(type))
      return this.fork(node, branches, () => undefined);
    if (/_expression$|^identifier$/.test(type)) this.add(node, 'test', this.expression(node, branches), branches);
  }

  read(node: Node, branches: Branch[]): void {
    if (this.depth++ < DEEPEST) this.readNode(node, branches);
    this.depth--;
  }
}

export function readBody(node: Node | undefined): Body {
  const reader = new BodyReader();
  if (node) reader.read(node, []);
  return reader.body;
}
