// One file's functions, classes and macros.
import type { Node } from 'web-tree-sitter';
import type { Body, Declaration, Macro, Routine, Unit, Variable } from '../../core/source/syntax';
import { field, spanOf } from './expressions';
import type { Parse } from './parser';
import { declaredName, readBody, typeName } from './statements';
import { codeOf, definitionsIn, readyToParse } from './unexpanded';

const CLASS = /^(?:class_(?:interface|implementation|specifier)|struct_specifier)$/;
const CONTAINER =
  /^(?:ERROR|preproc_(?:if|el)\w*|implementation_definition|instance_variables?|namespace_definition|\w*declaration_list|template_declaration|linkage_specification)$/;

function lazily(read: () => Body): () => Body {
  let body: Body | undefined;
  return () => (body ??= read());
}

const childOf = (node: Node | undefined, type: string) => node?.namedChildren.find((child) => child.type === type);

function method(node: Node, body: Node, className: string | undefined): Routine {
  const parts = node.namedChildren;
  const isParameter = ({ type }: Node) => type === 'method_parameter';
  const name = parts.map((part) => (part.type === 'identifier' ? part.text : isParameter(part) ? ':' : '')).join('');
  return {
    ...spanOf(node),
    name,
    kind: node.firstChild?.type === '+' ? '+' : '-',
    className,
    returnType: typeName(childOf(node, 'method_type')?.text),
    parameters: parts.filter(isParameter).map((part) => ({
      name: childOf(part, 'identifier')?.text ?? '',
      type: typeName(childOf(part, 'method_type')?.text),
    })),
    brace: body.startIndex,
    body: lazily(() => readBody(body)),
  };
}

function plainFunction(node: Node, body: Node, className: string | undefined): Routine {
  const [declarator] = field(node, 'declarator')?.descendantsOfType('function_declarator') ?? [];
  const [name = '', scope] = (declaredName(declarator)?.text ?? '')
    .replace(/<[^>]*>/g, '')
    .split('::')
    .reverse();
  const variable = (each: Node): Variable => ({
    name: declaredName(field(each, 'declarator'))?.text ?? '',
    type: typeName(field(each, 'type')?.text),
  });
  return {
    ...spanOf(node),
    name,
    kind: 'function',
    className: scope ?? className,
    returnType: typeName(field(node, 'type')?.text),
    parameters: field(declarator, 'parameters')?.namedChildren.map(variable) ?? [],
    brace: body.startIndex,
    body: lazily(() => readBody(body)),
  };
}

function declarations(node: Node, className: string | undefined): Declaration[] {
  const isProperty = node.type === 'property_declaration';
  const inner = isProperty ? childOf(node, 'struct_declaration') : node;
  const attributes = childOf(node, 'property_attributes_declaration')?.namedChildren.map(({ text }) => text) ?? [];
  const declarators = inner?.namedChildren.filter(({ type }) => /declarator$|^(?:field_)?identifier$/.test(type)) ?? [];
  return declarators.flatMap((declarator) => {
    const name = declaredName(declarator)?.text;
    const type = declarator.text.includes('^') ? 'block' : typeName(inner?.text);
    return name ? [{ ...spanOf(node), name, type, className, ...(isProperty && { attributes }) }] : [];
  });
}

function synthesize(node: Node, className: string, unit: Unit): void {
  if (!node.text.startsWith('@synthesize')) return;
  for (const [, property = '', ivar = property] of node.text.matchAll(/[\s,](\w+)(?:\s*=\s*(\w+))?/g)) {
    unit.synthesized.push({ ...spanOf(node), className, property, ivar });
  }
}

function gather(parent: Node, className: string | undefined, unit: Unit): void {
  for (const node of parent.namedChildren) {
    const { type } = node;
    const body = type.endsWith('_definition') ? childOf(node, 'compound_statement') : undefined;
    if (body) unit.routines.push((type === 'method_definition' ? method : plainFunction)(node, body, className));
    else if (type === 'property_implementation') synthesize(node, className ?? '', unit);
    else if (CLASS.test(type)) gather(node, (field(node, 'name') ?? childOf(node, 'identifier'))?.text, unit);
    else if (CONTAINER.test(type)) gather(node, className, unit);
    else if (type === 'declaration') unit.declarations.push(...declarations(node, undefined));
    else if (/^(?:property|struct|field)_declaration$/.test(type)) {
      unit.declarations.push(...declarations(node, className));
      gather(node, className, unit);
    }
  }
}

function macro(definition: string, parse: Parse): Macro[] {
  const [, name, parameters = '', text = ''] = /define\s+(\w+)\(([^)]*)\)([^]*)/.exec(definition) ?? [];
  const body = () => field(parse(`void f() {${text.replaceAll('\\\n', ' ')};}`)?.firstNamedChild, 'body');
  return name ? [{ name, parameters: parameters.match(/\w+/g) ?? [], text, body: lazily(() => readBody(body())) }] : [];
}

export function readUnit(file: string, text: string, parse: Parse): Unit {
  const code = codeOf(text);
  const macros = definitionsIn(code).flatMap((definition) => macro(definition, parse));
  const unit: Unit = { file, text, routines: [], declarations: [], synthesized: [], macros };
  const root = parse(readyToParse(code));
  if (root) gather(root, undefined, unit);
  return unit;
}
