// From a frame to a line in an editor. The file may have been built elsewhere, or edited since.
import { statSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import * as vscode from 'vscode';
import { UserError } from '../../core/errors';
import type { Frame } from '../../core/finding';
import { baseName } from '../../core/frames';
import { lineAfter } from './line-edits';
import type { Entry, FindingStore } from './store';

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** A report from another machine has other folders, so the longest tail of the path that the workspace has is taken. */
function findFile(file: string, library: boolean, entry: Entry | undefined): string | undefined {
  if (isAbsolute(file) && isFile(file)) return file;
  if (library) return undefined;
  const folders = entry?.folder ? [entry.folder] : (vscode.workspace.workspaceFolders ?? []);
  const parts = file.split('/');
  return parts.flatMap((_, from) => folders.map(({ uri }) => join(uri.fsPath, ...parts.slice(from)))).find(isFile);
}

export function locate(frame: Frame | undefined, entry: Entry | undefined): vscode.Location | undefined {
  const path = frame?.file && frame.line && findFile(frame.file, frame.library ?? false, entry);
  if (!path) return undefined;
  const line = lineAfter(entry?.edits.get(path) ?? [], (frame.line ?? 1) - 1);
  return line === undefined ? undefined : new vscode.Location(vscode.Uri.file(path), new vscode.Position(line, 0));
}

export function isSamePlace(a: vscode.Location | undefined, b: vscode.Location): boolean {
  return a?.uri.toString() === b.uri.toString() && a.range.start.line === b.range.start.line;
}

/** A crash report names a file without its folder. */
async function searchFor({ file = '', line = 1 }: Frame): Promise<vscode.Location> {
  const name = baseName(file);
  const [uri, another] = await vscode.workspace.findFiles(`**/${name.replace(/[*?[\]{}]/g, '[$&]')}`, undefined, 2);
  if (uri && !another) return new vscode.Location(uri, new vscode.Position(Math.max(0, line - 1), 0));
  const problem = uri ? `The workspace has several files named ${name}.` : `${file} is not in the workspace.`;
  throw new UserError(problem, 'Open the folder that the program was built from.');
}

/** `column` is for a file that is not in view yet. */
export async function showLocation({ uri, range }: vscode.Location, column?: vscode.ViewColumn): Promise<void> {
  const inView = vscode.window.visibleTextEditors.find(({ document }) => document.uri.toString() === uri.toString());
  const viewColumn = inView?.viewColumn ?? column;
  await vscode.window.showTextDocument(uri, { selection: range, viewColumn, preserveFocus: true });
}

export async function openFrame(frame: Frame, entry: Entry | undefined, column?: vscode.ViewColumn): Promise<void> {
  const asRecorded = entry && { ...entry, edits: new Map() };
  await showLocation(locate(frame, entry) ?? locate(frame, asRecorded) ?? (await searchFor(frame)), column);
}

export function registerPlaces(store: FindingStore): vscode.Disposable[] {
  return [
    vscode.workspace.onDidChangeTextDocument(({ document: { uri }, contentChanges }) => {
      if (uri.scheme !== 'file') return;
      const edits = contentChanges
        .map(({ range: { start, end }, text }) => ({ start, end, lineBreaks: text.split('\n').length - 1 }))
        .filter(({ start, end, lineBreaks }) => lineBreaks > 0 || start.line < end.line);
      for (const entry of edits.length > 0 ? store.entries : []) {
        entry.edits.set(uri.fsPath, [...(entry.edits.get(uri.fsPath) ?? []), ...edits]);
      }
    }),
  ];
}
