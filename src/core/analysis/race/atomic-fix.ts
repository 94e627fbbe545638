// The one race with a mechanical edit: both threads were in the accessors that the compiler wrote for a property.
import type { Fix, Stack } from '../../finding';
import type { Program } from '../../source/program';
import type { Sources } from '../../source/syntax';
import { fixAt } from '../cause/edits';
import { methodOf } from '../ownership/names';
import { fieldKey, isSameField } from './field-use';
import type { Race } from './find-race';
import { ownFrames } from './sites';

function isInAccessor(stack: Stack, name: string, program: Program): boolean {
  const [frame] = ownFrames(stack);
  if (stack.frames.some((each) => /^objc_[gs]etProperty/.test(each.function ?? ''))) return true;
  return !!frame?.file && isSameField(methodOf(frame).selector, name) && !program.codeAt(frame);
}

function nonatomicProperties(name: string, sources: Sources) {
  const files = [...sources.texts()].filter(([, text]) => text.includes('nonatomic') && text.includes(name));
  return files
    .flatMap(([file]) => sources.unit(file) ?? [])
    .flatMap((unit) => unit.declarations.map((property) => ({ unit, property })))
    .filter(({ property }) => property.name === name && property.attributes?.includes('nonatomic'));
}

export function atomicFix(race: Race, program: Program | undefined): Fix | undefined {
  const name = fieldKey(race.writer.field);
  const stacks = [race.writer.stack, 'rival' in race ? race.rival.stack : race.reader];
  if (!program || !stacks.every((stack) => isInAccessor(stack, name, program))) return undefined;
  const { className } = methodOf(race.writer.frame);
  const all = nonatomicProperties(name, program.sources);
  const [found, another] = all.length > 1 ? all.filter(({ property }) => property.className === className) : all;
  if (!found || another) return undefined;
  const [{ file, text }, { line }] = [found.unit, found.property];
  const before = text.split('\n', line)[line - 1] ?? '';
  const after = before.replace(/\bnonatomic\b/, 'atomic');
  const frame = { function: `${found.property.className}.${name}`, file, line };
  const edits = after === before ? [] : [{ file, line, before, after }];
  return fixAt(frame, `Make ${name} atomic, so that its accessors take turns.`, edits, program.sources);
}
