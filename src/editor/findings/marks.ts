// Quiet words at the ends of the selected finding's lines.
import * as vscode from 'vscode';
import { printable } from '../../core/safe-text';
import { SECTION } from '../names';
import { settingsOf } from '../settings';
import { locate } from './places';
import { type FindingStore, type Selection, subjectOf } from './store';
import { type Step, stepsOf } from './story';

function marksIn(document: vscode.TextDocument, selection: Selection): vscode.DecorationOptions[] {
  const byLine = new Map<number, Step[]>();
  for (const step of stepsOf(subjectOf(selection))) {
    const location = locate(step.frame, selection.entry);
    if (location?.uri.toString() !== document.uri.toString()) continue;
    const { line } = location.range.start;
    if (line < document.lineCount) byLine.set(line, [...(byLine.get(line) ?? []), step]);
  }
  return [...byLine].map(([line, steps]) => {
    const blamed = steps.some(({ role }) => role === 'fix' || role === 'suspect');
    const color = new vscode.ThemeColor(blamed ? 'editorWarning.foreground' : 'editorCodeLens.foreground');
    const contentText = `← ${printable(steps.map(({ text }) => text).join(', '))}`;
    const { end } = document.lineAt(line).range;
    return { range: new vscode.Range(end, end), renderOptions: { after: { contentText, color } } };
  });
}

export function registerMarks(store: FindingStore): vscode.Disposable[] {
  const type = vscode.window.createTextEditorDecorationType({ after: { margin: '0 0 0 2ch', fontStyle: 'italic' } });
  const update = (): void => {
    const selection = settingsOf().get('sourceMarks') ? store.selection : undefined;
    for (const editor of vscode.window.visibleTextEditors) {
      editor.setDecorations(type, selection ? marksIn(editor.document, selection) : []);
    }
  };
  return [
    type,
    store.onDidSelect(update),
    vscode.window.onDidChangeVisibleTextEditors(() => store.selection && update()),
    vscode.workspace.onDidChangeTextDocument(
      ({ document }) => store.selection && document.uri.scheme === 'file' && update(),
    ),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration(SECTION) && update()),
  ];
}
