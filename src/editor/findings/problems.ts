import * as vscode from 'vscode';
import type { Finding } from '../../core/finding';
import { causeOf, fixesOf, mistakeSentences } from '../../core/mistake';
import { printable } from '../../core/safe-text';
import { isSamePlace, locate } from './places';
import type { Entry, FindingStore } from './store';
import { stepsOf } from './story';

/** The line without its indentation, where the file is open. */
function wholeLine({ uri, range: { start } }: vscode.Location): vscode.Range {
  const document = vscode.workspace.textDocuments.find((open) => open.uri.toString() === uri.toString());
  if (!document || start.line >= document.lineCount) return new vscode.Range(start, start.translate(0, 1000));
  const { range, firstNonWhitespaceCharacterIndex } = document.lineAt(start.line);
  return range.with(start.translate(0, firstNonWhitespaceCharacterIndex));
}

export const SOURCE = 'LLDB Zombie';

/** The line to edit is a problem of its own, which is where the quick fix is looked for. */
function fixProblems(finding: Finding, entry: Entry, use: vscode.Location): [vscode.Uri, vscode.Diagnostic[]][] {
  const { Information, Warning } = vscode.DiagnosticSeverity;
  return fixesOf(finding).flatMap(({ frame, advice }) => {
    const location = locate(frame, entry);
    if (!location || isSamePlace(location, use)) return [];
    const lines = [causeOf(finding)?.text ?? finding.message, `${finding.fix ? 'Fix' : 'Possible fix'}: ${advice}`];
    const problem: vscode.Diagnostic = {
      range: wholeLine(location),
      message: lines.map(printable).join('\n'),
      severity: finding.fix ? Warning : Information,
      source: SOURCE,
      code: finding.cause,
      relatedInformation: [{ location: use, message: printable(finding.message) }],
    };
    return [[location.uri, [problem]]];
  });
}

function problemsOf(finding: Finding, entry: Entry): [vscode.Uri, vscode.Diagnostic[]][] {
  const holders = (finding.holders ?? []).map(({ name, frame }) => ({
    frame,
    text: `held by ${name}`,
    role: 'context',
  }));
  const located = [...stepsOf(finding), ...holders].flatMap((step) => {
    const location = locate(step.frame, entry);
    return location ? [{ ...step, location }] : [];
  });
  const main = located.find(({ role }) => role === 'access') ?? located[0];
  if (!main) return [];
  const { Error, Warning } = vscode.DiagnosticSeverity;
  const problem: vscode.Diagnostic = {
    range: wholeLine(main.location),
    message: [finding.message, ...(finding.cause ? mistakeSentences(finding) : [])].map(printable).join('\n'),
    severity: finding.certainty === 'certain' ? Error : Warning,
    source: SOURCE,
    code: finding.kind,
    relatedInformation: located
      .filter((step) => step !== main)
      .map(({ location, text }) => ({ location, message: printable(text) })),
  };
  return [[main.location.uri, [problem]], ...fixProblems(finding, entry, main.location)];
}

export function registerProblems(store: FindingStore): vscode.Disposable[] {
  const problems = vscode.languages.createDiagnosticCollection('lldb-zombie');
  const update = (): void => {
    problems.clear();
    problems.set(
      store.entries.flatMap((entry) => entry.report.findings.flatMap((finding) => problemsOf(finding, entry))),
    );
  };
  const updateFor = ({ uri }: vscode.TextDocument): void => void (problems.has(uri) && update());
  return [
    problems,
    store.onDidChange(update),
    vscode.workspace.onDidOpenTextDocument(updateFor),
    vscode.workspace.onDidSaveTextDocument(updateFor),
  ];
}
