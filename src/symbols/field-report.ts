import type { Report } from '../core/finding';
import { readFieldReport } from '../formats/field-report';
import { explainEvidence, mergeReports, type SymbolOptions } from './explain';

/** Explains a .zombie file, which may come from another machine and another day. */
export async function explainFieldReport(text: string, options: SymbolOptions = {}): Promise<Report> {
  const { evidence, problems } = readFieldReport(text);
  const report = await explainEvidence(evidence, options, false);
  return mergeReports([{ schemaVersion: 1, findings: [], engine: 'runtime', notes: problems }, report]);
}
