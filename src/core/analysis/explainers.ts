// Who may say what the mistake was. The first explainer to answer is believed.
import type { Finding } from '../finding';
import type { Explainer, Scene } from './scene';
import { withoutGaps } from './symbols';

const EXPLAINERS: Explainer[] = [
  // Each is on a line of its own, the most particular first.
];

/** An answer takes the place of all that the pairing of retains and releases concluded. */
export function withMistake(scene: Scene): Finding {
  const { finding } = scene;
  for (const explain of EXPLAINERS) {
    const mistake = explain(scene);
    if (!mistake) continue;
    const keepsMarks = mistake.suspect !== undefined && mistake.suspect === finding.suspect;
    return withoutGaps({
      ...finding,
      history: keepsMarks
        ? finding.history
        : finding.history?.map((each) => withoutGaps({ ...each, suspect: undefined })),
      suspect: undefined,
      possibleSuspects: undefined,
      verdict: undefined,
      ...mistake,
    });
  }
  return finding;
}
