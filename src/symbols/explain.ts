import { readFileSync } from 'node:fs';
import { analyze } from '../core/analysis/analyze';
import { answerQuery } from '../core/analysis/query';
import { messageOf, UserError } from '../core/errors';
import type { Evidence } from '../core/evidence';
import type { AddressInfo, Report } from '../core/finding';
import { parseSuppressions, type Suppression } from '../formats/suppressions';
import { symbolHints } from './hints';
import { lookUp, type SymbolOptions } from './look-up';

export type { SymbolOptions };

/** The findings keep their order. A note that several reports share is said once. */
export function mergeReports(reports: Report[]): Report {
  const notes = [...new Set(reports.flatMap((report) => report.notes ?? []))];
  const suppressed = reports.reduce((sum, report) => sum + (report.suppressed ?? 0), 0);
  const engine = reports.find((report) => report.engine)?.engine;
  return {
    schemaVersion: 1,
    findings: reports.flatMap((report) => report.findings),
    ...(engine && { engine }),
    ...(notes.length > 0 && { notes }),
    ...(suppressed > 0 && { suppressed }),
  };
}

/** Unless the program `ranHere`, a file at a module's path is trusted only if its build id matches. */
export async function explainEvidence(
  evidence: Evidence,
  options: SymbolOptions = {},
  ranHere = true,
): Promise<Report> {
  const { symbols, modules } = await lookUp(evidence, options, ranHere);
  const report = analyze(evidence, symbols);
  return mergeReports([report, { schemaVersion: 1, findings: [], notes: symbolHints(report, modules, ranHere) }]);
}

export async function explainQuery(evidence: Evidence, options: SymbolOptions = {}): Promise<AddressInfo> {
  return answerQuery(evidence, (await lookUp(evidence, options, true)).symbols);
}

/** Editors on Windows save UTF-16, and older ones Latin-1. */
function decodeText(bytes: Buffer): string {
  const isBigEndian = bytes[0] === 0xfe || bytes[0] === 0;
  if (isBigEndian || bytes[0] === 0xff || bytes[1] === 0) {
    return new TextDecoder(isBigEndian ? 'utf-16be' : 'utf-16le').decode(bytes);
  }
  const text = new TextDecoder().decode(bytes);
  return text.includes('\ufffd') ? bytes.toString('latin1') : text;
}

/** With no path there are none. */
export function loadSuppressions(path: string | undefined): Suppression[] {
  if (path === undefined) return [];
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    const why =
      (error as NodeJS.ErrnoException).code === 'ENOENT' ? 'does not exist' : `cannot be read (${messageOf(error)})`;
    throw new UserError(`The suppressions file ${path} ${why}.`, 'Correct its path, or leave the option out.', {
      type: 'open-launch-configuration',
    });
  }
  return parseSuppressions(decodeText(bytes), path);
}
