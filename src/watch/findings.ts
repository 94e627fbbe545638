// Turns evidence into the report that the client has, and prints each new finding in the debug console.
import { coverageNote } from '../core/coverage';
import type { Evidence } from '../core/evidence';
import type { AddressInfo, Finding, Report } from '../core/finding';
import { baseName, userFrame } from '../core/frames';
import { applySuppressions, type Suppression } from '../formats/suppressions';
import { formatFindingText } from '../formats/text';
import { explainEvidence, explainQuery, loadSuppressions, mergeReports } from '../symbols/explain';
import type { Audience, Subject } from './parties';
import { withSourceMap } from './source-map';

/** What stays the same while a finding is repeated. */
function identityOf({ kind, selector, process, access, allocated }: Finding): string {
  const places = (access ?? allocated)?.frames.map(({ file, line, pc }) => (line ? [file, line] : pc));
  return JSON.stringify([kind, selector, process?.pid, places]);
}

export class Findings {
  private readonly suppressions: Suppression[];
  private explained = new Map<string, Promise<Report>>();
  private readonly answers = new WeakMap<Evidence, Promise<AddressInfo>>();
  private readonly order = new Map<string, number>();
  private readonly notes: string[] = [];
  private readonly printedNotes = new Set<string>();
  private report: Report = { schemaVersion: 1, findings: [] };
  private sent = '';

  constructor(
    private readonly audience: Audience,
    private readonly subject: Subject,
    private readonly lldbDapPath: string,
  ) {
    this.suppressions = loadSuppressions(subject.options.suppressions);
  }

  /** Sends the report, if it has changed. */
  async publish(
    evidence: Evidence[],
    engine: Report['engine'],
    engineNotes: string[],
    coverage?: Report['coverage'],
  ): Promise<void> {
    const reports: Report[] = [];
    // One at a time, so that processes which share a library share what was looked up in it.
    for (const one of evidence) reports.push(await this.explain(one));
    const current = new Set(evidence.map((one) => JSON.stringify(one)));
    this.explained = new Map([...this.explained].filter(([key]) => current.has(key)));

    const merged = this.present(mergeReports(reports));
    const notes = [...new Set([...this.notes, ...engineNotes, ...(merged.notes ?? [])])];
    const fresh = merged.findings.filter((finding) => !this.order.has(identityOf(finding)));
    for (const finding of fresh) this.order.set(identityOf(finding), this.order.size);
    const rank = (finding: Finding) => this.order.get(identityOf(finding)) ?? 0;
    const findings = merged.findings.toSorted((a, b) => rank(a) - rank(b));
    this.report = { ...merged, findings, engine, notes: notes.length > 0 ? notes : undefined, coverage };

    const text = JSON.stringify(this.report);
    if (text !== this.sent) this.audience.tell('lldbZombie/report', this.report);
    this.sent = text;
    const gap = coverageNote(this.report, '"guard": "all"');
    for (const note of gap ? [...notes, gap] : notes) this.printNote(note);
    for (const finding of fresh) this.printFinding(finding);
  }

  /** What one incident of the published evidence came to. */
  async outcomeOf(
    evidence: Evidence,
    incident: number,
  ): Promise<{ finding: Finding; index: number } | 'suppressed' | undefined> {
    const alone = await this.explain({ ...evidence, incidents: evidence.incidents.slice(incident, incident + 1) });
    const [finding] = this.present(alone).findings;
    if (!finding) return alone.findings.length > 0 ? 'suppressed' : undefined;
    const index = this.report.findings.findIndex((other) => identityOf(other) === identityOf(finding));
    return { finding, index: index < 0 ? this.report.findings.length - 1 : index };
  }

  async answer(query: Evidence): Promise<AddressInfo> {
    const info = this.answers.get(query) ?? explainQuery(query, { lldbDapPath: this.lldbDapPath });
    this.answers.set(query, info);
    return withSourceMap(await info, this.subject.sourceMap);
  }

  /** Looks up the symbols now, so that they are at hand when the evidence is complete. */
  async lookAhead(evidence: Evidence): Promise<void> {
    await this.explain(evidence);
  }

  /** A remark on the run as a whole. It is printed at once, and stands in each report from now on. */
  addNote(note: string): void {
    this.notes.push(note);
    this.printNote(note);
  }

  private printNote(note: string): void {
    if (!this.printedNotes.has(note)) this.audience.warn(note);
    this.printedNotes.add(note);
  }

  private explain(evidence: Evidence): Promise<Report> {
    const key = JSON.stringify(evidence);
    const report = this.explained.get(key) ?? explainEvidence(evidence, { lldbDapPath: this.lldbDapPath });
    this.explained.set(key, report);
    return report;
  }

  private present(report: Report): Report {
    return applySuppressions(withSourceMap(report, this.subject.sourceMap), this.suppressions);
  }

  private printFinding(finding: Finding): void {
    const { file, line } = userFrame(finding.access ?? finding.freed) ?? {};
    const place = file ? { source: { name: baseName(file), path: file }, line } : undefined;
    this.audience.print(formatFindingText(finding, { fullPaths: true }), place);
  }
}
