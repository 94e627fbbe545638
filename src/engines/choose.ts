// Which engine watches a program: the first that can, unless the user has named one.
import { UserError } from '../core/errors';
import { BREAKPOINT_ENGINE } from './breakpoints/engine';
import { type Engine, type EngineContext, type EngineKind, type EngineName, type Facts, Obstacle } from './engine';
import { noEngine } from './none/engine';
import { RUNTIME_ENGINE } from './runtime/kind';

/** The one that sees most comes first. */
const ENGINES: EngineKind[] = [RUNTIME_ENGINE, BREAKPOINT_ENGINE];

export interface EngineChoice {
  /** With `none`, nothing is put into the program, and only crashes are reported. */
  engine: EngineName | 'none';
  /** What stood in the way of the engines before it. */
  obstacle?: Obstacle;
  /** Why this is not the engine that the user might expect. */
  note?: string;
}

const kindOf = (name: string) => ENGINES.find((kind) => kind.name === name);

function unlessBlocked(choice: EngineChoice, facts: Facts): EngineChoice {
  const obstacle = kindOf(choice.engine)?.obstacle?.(facts);
  return obstacle ? fallBack(choice, obstacle, facts) : choice;
}

/** Only `auto` may change engines. Someone who asked for one is told why they cannot have it. */
export function fallBack(from: EngineChoice, latest: Obstacle, facts: Facts): EngineChoice {
  const index = ENGINES.findIndex(({ name }) => name === from.engine);
  const next = ENGINES[index + 1];
  if (facts.options.engine === from.engine) {
    const fix = `${latest.fix} Or set engine to ${next?.name ?? 'auto'}.`;
    throw new UserError(latest.problem, fix, latest.remedy ?? { type: 'open-launch-configuration' });
  }
  const earlier = from.obstacle;
  const obstacle = earlier ? new Obstacle(`${earlier.problem} ${latest.problem}`, latest.fix) : latest;
  const instead = next
    ? `The ${next.title} is used instead. For the ${ENGINES[index]?.title}, which sees more:`
    : 'So nothing is watched, and only crashes are reported.';
  const note = `${obstacle.problem} ${instead} ${obstacle.fix}`;
  return unlessBlocked({ engine: next?.name ?? 'none', obstacle, note }, facts);
}

export function chooseEngine(facts: Facts): EngineChoice {
  const sanitizer = facts.program?.sanitizer;
  const [first] = ENGINES;
  const wanted = kindOf(facts.options.engine) ?? first;
  if (facts.isCoreFile) return { engine: 'none', note: 'This is a core file, so nothing was watched.' };
  if (sanitizer && wanted === first) {
    const note =
      `The program is built with ${sanitizer}, so it runs without LLDB Zombie's runtime: freed memory is left to ` +
      `${sanitizer} and its own report. Its leak check cannot work under a debugger, and is off.`;
    return { engine: 'none', note };
  }
  return unlessBlocked({ engine: wanted?.name ?? 'none' }, facts);
}

export async function createEngine(choice: EngineChoice, context: EngineContext): Promise<Engine> {
  return kindOf(choice.engine)?.create(context) ?? noEngine(context);
}
