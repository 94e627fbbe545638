// Gathers the reports of many files into one, in memory that grows with the bugs and not with the files' size.
import { bugKey } from '../../core/decode/same-bug';
import type { Report, UnreadInput } from '../../core/finding';
import { LIMITS } from './limits';
import type { DecodedFinding } from './tally';

const MOST_NOTES = 100;

/** Of two accounts of one bug, the one that is shown. */
function worth({ certainty, fix, freed, className, selector, access }: DecodedFinding): number {
  const hasLines = access?.frames.some(({ file }) => file);
  return [fix, freed, certainty === 'certain', hasLines, className, selector].reduce(
    (sum, has) => sum * 2 + (has ? 1 : 0),
    0,
  );
}

export class Inbox {
  private bugs = new Map<string, DecodedFinding>();
  private readonly notes = new Set<string>();
  private readonly unread: UnreadInput[] = [];
  private readonly leftOut = { findings: 0, notes: 0, unread: 0 };
  private suppressed = 0;
  private fileCount = 0;

  get isEmpty(): boolean {
    return this.fileCount === 0;
  }

  get findings(): DecodedFinding[] {
    return [...this.bugs.values()];
  }

  add(file: string, { findings, notes = [], unread = [], suppressed = 0, fileCount = 1 }: Report): void {
    this.fileCount += fileCount;
    this.suppressed += suppressed;
    for (const finding of findings) {
      this.count({ ...finding, files: finding.files ?? [file], origin: { file, line: 1, ...finding.origin } });
    }
    for (const note of notes) {
      if (this.notes.size < MOST_NOTES) this.notes.add(`${file}: ${note}`);
      else this.leftOut.notes += 1;
    }
    for (const input of unread) {
      if (this.unread.length < LIMITS.filesListed) this.unread.push({ ...input, file: input.file ?? file });
      else this.leftOut.unread += 1;
    }
  }

  /** Once frames have names, the reports of two builds can turn out to be one bug. */
  regroup(findings: DecodedFinding[]): void {
    this.bugs = new Map();
    for (const finding of findings) this.count(finding);
  }

  end(): Report {
    const { leftOut, unread, suppressed, fileCount } = this;
    const notes = [...this.notes];
    if (leftOut.notes) notes.push(`${leftOut.notes} more notes were left out.`);
    if (leftOut.unread) notes.push(`${leftOut.unread} more files were not read or not understood.`);
    if (leftOut.findings)
      notes.push(
        `Only the first ${LIMITS.findings} different findings are listed. ${leftOut.findings} more were left out.`,
      );
    return {
      schemaVersion: 1,
      findings: this.findings.sort((a, b) => b.count - a.count),
      fileCount,
      ...(unread.length > 0 && { unread }),
      ...(notes.length > 0 && { notes }),
      ...(suppressed > 0 && { suppressed }),
    };
  }

  private count(finding: DecodedFinding): void {
    const key = bugKey(finding, false);
    const known = this.bugs.get(key);
    if (!known) {
      if (this.bugs.size < LIMITS.findings) this.bugs.set(key, finding);
      else this.leftOut.findings += finding.count;
      return;
    }
    const files = known.files ?? [];
    let moreFiles = (known.moreFiles ?? 0) + (finding.moreFiles ?? 0);
    for (const file of finding.files ?? []) {
      if (files.at(-1) === file) continue;
      if (files.length < LIMITS.filesListed) files.push(file);
      else moreFiles += 1;
    }
    const shown = worth(finding) > worth(known) ? finding : known;
    this.bugs.set(key, { ...shown, count: known.count + finding.count, files, ...(moreFiles > 0 && { moreFiles }) });
  }
}
