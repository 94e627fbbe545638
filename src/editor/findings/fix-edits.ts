// From a fix's edits to changes in the files as they are now.
import * as vscode from 'vscode';
import { UserError } from '../../core/errors';
import type { Edit, Fix } from '../../core/finding';
import { baseName, placeOf } from '../../core/frames';
import { linesAfter } from '../../core/mistake';
import { stillFits } from './line-edits';
import { locate } from './places';
import type { Entry, FindingRef } from './store';

export interface FixRef extends FindingRef {
  fix: Fix;
}

export interface Change {
  document: vscode.TextDocument;
  range: vscode.Range;
  text: string;
}

async function changeFor(edit: Edit, entry: Entry): Promise<Change> {
  const location = locate(edit, entry);
  // Anyone may have written a report that was opened from a file.
  if (location && !entry.session && !vscode.workspace.getWorkspaceFolder(location.uri)) {
    throw new UserError(`${baseName(edit.file)} is not in the workspace.`, 'Open its folder to apply the fix.');
  }
  const document = location && (await vscode.workspace.openTextDocument(location.uri));
  const textAt = (line: number): string | undefined =>
    document && line >= 0 && line < document.lineCount ? document.lineAt(line).text : undefined;
  if (!document || !stillFits(edit, location.range.start.line, textAt)) {
    throw new UserError(`${placeOf(edit)} has changed since the build, or is gone.`, 'Build and run again.');
  }
  const line = document.lineAt(location.range.start.line);
  const after = linesAfter(edit);
  const text = after.join(document.eol === vscode.EndOfLine.CRLF ? '\r\n' : '\n').replace(/^\ufeff/, '');
  return { document, range: after.length > 0 ? line.range : line.rangeIncludingLineBreak, text };
}

/** All of a fix's changes, or an error that says which line no longer fits. */
export function changesOf({ fix, entry }: FixRef): Promise<Change[]> {
  return Promise.all((fix.edits ?? []).map((edit) => changeFor(edit, entry)));
}

export function workspaceEditOf(changes: Change[]): vscode.WorkspaceEdit {
  const edit = new vscode.WorkspaceEdit();
  for (const { document, range, text } of changes) edit.replace(document.uri, range, text);
  return edit;
}

export function textAfter(document: vscode.TextDocument, changes: Change[]): string {
  return changes
    .filter((change) => change.document === document)
    .sort((a, b) => b.range.start.compareTo(a.range.start))
    .reduce(
      (whole, { range: { start, end }, text }) =>
        whole.slice(0, document.offsetAt(start)) + text + whole.slice(document.offsetAt(end)),
      document.getText(),
    );
}
