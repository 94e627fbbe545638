// The places in a file where one ordinary mistake can be planted.
import { type Step, textOf, type Unit } from '../../../src/core/source/syntax';
import { type Kind, mistakesAt } from './rules';

export interface Site {
  kind: Kind;
  file: string;
  /** The statement that has to run for the mistake to matter. */
  step: Step;
  /** The whole file with the mistake in it. */
  mutate(): string;
  /** The lines of that text which a report may rightly name. */
  rightLines: number[];
  field?: string;
}

export function sitesIn(unit: Unit): Site[] {
  return unit.routines.flatMap((routine) => {
    const { steps, locals } = routine.body();
    const own = new Set(['self', ...[...routine.parameters, ...locals].map(({ name }) => name)]);
    const isField = (name: string) => name !== '' && !own.has(name);
    return steps.flatMap((step, index) => {
      if ((step.role !== 'do' && step.role !== 'declare') || steps[index + 1]?.start === step.start) return [];
      const statement = {
        unit,
        routine,
        step,
        text: textOf(unit, step),
        following: steps.slice(index + 1, index + 5),
        isField,
      };
      return mistakesAt(statement).map((planted): Site => {
        const { kind, rightLines, text, step: { start, end } = step } = planted;
        const mutate = () => unit.text.slice(0, start) + text + unit.text.slice(end);
        return { kind, file: unit.file, step, mutate, rightLines, field: planted.field?.replace(/.*->/, '') };
      });
    });
  });
}
