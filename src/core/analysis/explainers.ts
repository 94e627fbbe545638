// Who may say what the mistake was. The first explainer to answer is believed.
import type { Finding, HistoryEvent, Suspect } from '../finding';
import { explainFreedField } from './cause/freed-field';
import { explainObject } from './cause/objects';
import { explainRace } from './race/explain';
import type { Explainer, Scene } from './scene';
import { explainSwift } from './swift/explain';
import { withoutGaps } from './symbols';

/** Code that is wrong on one thread is not mended by a lock, however many threads it has. */
const explainRaceOrPlainMistake: Explainer = (scene) => {
  const race = explainRace(scene);
  const plain = race && explainObject(scene);
  const isEvident = plain?.cause === 'not-retained' ? plain.fix : plain?.cause === 'extra-release' && plain.fix?.edits;
  return isEvident ? plain : race;
};

const EXPLAINERS: Explainer[] = [
  // Each is on a line of its own, the most particular first.
  explainSwift,
  explainRaceOrPlainMistake,
  explainObject,
  explainFreedField,
];

function withSuspectMarked(history: HistoryEvent[], suspect: Suspect | undefined): HistoryEvent[] {
  const isMadeThere = ({ event, stack }: HistoryEvent) =>
    event.endsWith('release') && stack.frames.find((frame) => !frame.library) === suspect?.frame;
  const index = suspect ? history.findLastIndex(isMadeThere) : -1;
  return history.map((event, i) =>
    withoutGaps(i === index ? { ...event, suspect: true, balanced: undefined } : { ...event, suspect: undefined }),
  );
}

/** An answer takes the place of all that the pairing of retains and releases concluded. */
export function withMistake(scene: Scene): Finding {
  const { finding } = scene;
  for (const explain of EXPLAINERS) {
    const mistake = explain(scene);
    if (!mistake) continue;
    const keepsMarks = mistake.suspect !== undefined && mistake.suspect === finding.suspect;
    return withoutGaps({
      ...finding,
      history: keepsMarks ? finding.history : finding.history && withSuspectMarked(finding.history, mistake.suspect),
      suspect: undefined,
      possibleSuspects: undefined,
      verdict: undefined,
      ...mistake,
    });
  }
  return finding;
}
