import type { Node } from 'web-tree-sitter';
import type { Expression, Span } from '../../core/source/syntax';

/** A long chain of operators is a deep tree. */
const DEEPEST = 200;

export function spanOf({ startIndex, endIndex, startPosition, endPosition }: Node): Span {
  return { start: startIndex, end: endIndex, line: startPosition.row + 1, endLine: endPosition.row + 1 };
}

export const field = (node: Node | null | undefined, name: string): Node | undefined =>
  node?.childForFieldName(name) ?? undefined;

/** Is given the body of each block and lambda. */
type OnBlock = (body: Node) => void;
type Read = (node: Node | null | undefined) => Expression;

function message(node: Node, read: Read): Expression {
  const [, receiver, ...rest] = node.children;
  const parts = rest.slice(0, -1);
  const isKeyword = (index: number) => parts.length === 1 || parts[index + 1]?.type === ':';
  const name = parts.map((part, index) => (part.type === ':' || isKeyword(index) ? part.text : '')).join('');
  const args = parts.filter((part, index) => part.isNamed && !isKeyword(index)).map(read);
  return { ...spanOf(node), kind: 'call', name, receiver: read(receiver), args };
}

function call(node: Node, read: Read): Expression {
  const called = field(node, 'function');
  const args = field(node, 'arguments')?.namedChildren.map(read) ?? [];
  if (/^(?:static|reinterpret|const|dynamic)_cast\b/.test(called?.text ?? '') && args[0]) return args[0];
  if (called?.type !== 'field_expression') {
    return { ...spanOf(node), kind: 'call', name: called?.text.replace(/<[^]*|^.*::/g, '') ?? '', args };
  }
  const name = field(called, 'field')?.text ?? '';
  return { ...spanOf(node), kind: 'call', name, receiver: read(field(called, 'argument')), args };
}

export function readExpression(node: Node, onBlock: OnBlock, depth = 0): Expression {
  const span = spanOf(node);
  const unknown: Expression = { ...span, kind: 'other', parts: [] };
  const read: Read = (part) => (part && depth < DEEPEST ? readExpression(part, onBlock, depth + 1) : unknown);
  const part = (name: string) => read(field(node, name));
  switch (node.type) {
    case 'identifier':
    case 'qualified_identifier':
    case 'this':
    case 'null':
    case 'number_literal': {
      const name = node.text.replace(/^.*::/, '');
      if (/^(?:nil|Nil|NULL|nullptr|0)$/.test(name)) return { ...span, kind: 'null' };
      return node.type === 'number_literal' ? { ...span, kind: 'constant' } : { ...span, kind: 'name', name };
    }
    case 'string_literal':
    case 'concatenated_string':
    case 'selector_expression':
    case 'sizeof_expression':
      return { ...span, kind: 'constant' };
    case 'cast_expression':
      return part('value');
    case 'parenthesized_expression':
      return read(node.lastNamedChild);
    case 'field_expression': {
      const isDotted = node.children.some(({ type }) => type === '.');
      return { ...span, kind: 'member', of: part('argument'), name: field(node, 'field')?.text ?? '', isDotted };
    }
    case 'subscript_expression':
      return { ...span, kind: 'element', of: part('argument'), index: read(node.lastNamedChild) };
    case 'pointer_expression':
      return { ...span, kind: node.firstChild?.type === '&' ? 'address' : 'element', of: part('argument') };
    case 'message_expression':
      return message(node, read);
    case 'call_expression':
      return call(node, read);
    case 'new_expression':
      return { ...span, kind: 'call', name: 'new', args: field(node, 'arguments')?.namedChildren.map(read) ?? [] };
    case 'delete_expression':
      return { ...span, kind: 'call', name: 'delete', args: [read(node.lastNamedChild)] };
    case 'assignment_expression':
      if (field(node, 'operator')?.type !== '=') break;
      return { ...span, kind: 'assign', target: part('left'), value: part('right') };
    case 'conditional_expression': {
      const first = read(field(node, 'consequence') ?? field(node, 'condition'));
      return { ...span, kind: 'choice', test: part('condition'), options: [first, part('alternative')] };
    }
    case 'block_literal':
    case 'lambda_expression':
    case 'compound_statement':
      onBlock(node.type === 'compound_statement' ? node : (node.lastNamedChild ?? node));
      return { ...span, kind: 'block' };
    case 'array_literal':
    case 'dictionary_literal':
    case 'at_expression':
      return { ...span, kind: 'literal', parts: node.namedChildren.map(read) };
  }
  return { ...span, kind: 'other', parts: node.namedChildren.map(read) };
}
