import type { Frame } from '../../finding';
import { methodOf } from '../ownership/names';
import type { Explainer } from '../scene';
import { withArticle } from '../wording';
import { atomicFix } from './atomic-fix';
import { isSameField } from './field-use';
import { type Facts, findRace, type Race } from './find-race';
import { CodeReader, sitesOf } from './sites';

function verdictOf(race: Race, field: string, { finding: { className, history } }: Facts): string {
  const [old, gaveUp] = [`the old ${className ?? 'block'}`, history ? 'released' : 'freed'];
  const { thread } = race.writer.stack;
  const verb = race.writer.isCollection ? 'changed' : 'replaced';
  if ('reader' in race) {
    const what = className ? withArticle(className) : 'a pointer';
    return `Thread ${race.reader.thread} read ${what} from ${field} just as thread ${thread} ${verb} it and ${gaveUp} it`;
  }
  const threads = [thread, race.rival.stack.thread].sort((a, b) => Number(a) - Number(b));
  return `Threads ${threads.join(' and ')} ${verb} ${field} at once, and both ${gaveUp} ${old}`;
}

function adviceFor(race: Race, { file = '', function: name = '' }: Frame): string {
  const { field } = race.writer;
  if (race.writer.isCollection) return `Hold one lock (@synchronized) around every use of ${field}.`;
  if (/\.mm?$/.test(file) || name.includes('[')) {
    const retained = 'reader' in race ? ', and retain what is read before unlocking' : '';
    return `Make ${field} an atomic property, or hold one lock (@synchronized) around every read and write of it${retained}.`;
  }
  return `Hold one mutex around every write of ${field}, and for as long as what was read from it is in use.`;
}

export const explainRace: Explainer = (scene) => {
  const { finding, reader } = scene;
  const { access, freed, history = [] } = finding;
  const threads = new Set([access, freed, ...history.map(({ stack }) => stack)].map((stack) => stack?.thread));
  if (!access?.thread || !freed?.thread || threads.size < 2) return undefined;
  const facts = { ...scene, access, code: new CodeReader(reader.symbols), sites: sitesOf(finding) };
  const race = findRace(facts);
  if (!race) return undefined;

  const { writer } = race;
  // A setter that already takes a lock is not the side to change.
  const frame = 'read' in race && facts.code.useAt(writer.frame).isLocked ? race.read : writer.frame;
  const { className, selector } = methodOf(writer.frame);
  const field = className && isSameField(selector, writer.field) ? `${className}.${writer.field}` : writer.field;
  const sides = 'rival' in race ? [race.rival.stack, writer.stack] : [writer.stack];
  return {
    cause: 'race',
    verdict: verdictOf(race, field, facts),
    fix: atomicFix(race, facts.code.program) ?? { frame, advice: adviceFor(race, frame) },
    racing: sides.find(({ thread }) => thread !== access.thread),
  };
};
