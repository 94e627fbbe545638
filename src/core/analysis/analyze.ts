import type { Evidence, Incident } from '../evidence';
import { type Finding, hex, type Report, type Stack } from '../finding';
import { blockFacts, placeIsInDoubt } from './block-facts';
import { withMistake } from './explainers';
import { conclude } from './incident';
import { limitNotes } from './limits';
import { explainOwnership } from './ownership/explain';
import { StackReader, type Symbols, withoutGaps } from './symbols';

/** After a jump to a bad address, the innermost "frame" is that address. */
function accessStack(incident: Incident, reader: StackReader): Stack | undefined {
  const stack = reader.stackOf(incident.access);
  const [first, ...callers] = stack?.frames ?? [];
  const isNowhere = incident.type === 'fault' && first && !first.module && !first.function && callers.length > 0;
  return isNowhere ? { ...stack, frames: callers } : stack;
}

function findingOf(incident: Incident, reader: StackReader): Finding[] {
  const conclusion = conclude(incident, reader);
  if (!conclusion) return [];
  const { kind, message, likely, address, block, notes = [], ...details } = conclusion;
  const access = accessStack(incident, reader);
  // That the block was freed since, and who holds it, has nothing to do with a field that was never set.
  const isAboutDeath = kind !== 'uninitialized-use' && block?.state !== 'live';
  const facts = block && blockFacts(isAboutDeath ? block : { ...block, state: 'live', holders: [] }, reader);
  const ownership =
    block && isAboutDeath ? explainOwnership(block, reader, { access, selector: details.selector }) : {};

  if (block && likely && placeIsInDoubt(block)) {
    notes.push('This memory may have held more than one block, so the pointer may have been meant for an earlier one.');
  }
  if (isAboutDeath && block?.holdersIncomplete)
    notes.push('The search for holders was not finished, so there may be more.');
  const finding: Finding = {
    kind,
    certainty: likely ? 'likely' : 'certain',
    message,
    count: incident.count,
    ...details,
    access,
    ...facts,
    address: address === undefined ? facts?.address : hex(address),
    ...ownership,
    notes: notes.length > 0 ? notes : undefined,
    process: reader.evidence.process,
  };
  return [withMistake({ finding: withoutGaps(finding), incident, block, reader })];
}

/** The optimiser copies code, so one line can be several places to the engine. */
function mergeRepeats(findings: Finding[]): Finding[] {
  const merged = new Map<string, Finding>();
  for (const finding of findings) {
    const { kind, className, selector, access, freed, allocated } = finding;
    const places = [access, freed, allocated].map((stack) =>
      stack?.frames.map(({ file, line, pc }) => (line ? `${file}:${line}` : pc)),
    );
    const key = JSON.stringify([kind, className, selector, places]);
    const first = merged.get(key);
    merged.set(key, first ? { ...first, count: first.count + finding.count } : finding);
  }
  return [...merged.values()];
}

export function analyze(evidence: Evidence, symbols: Symbols): Report {
  const reader = new StackReader(evidence, symbols);
  const findings = mergeRepeats(evidence.incidents.flatMap((incident) => findingOf(incident, reader)));
  const notes = limitNotes(evidence.limits);
  return { schemaVersion: 1, findings, ...(notes.length > 0 && { notes }) };
}
