import { cp } from 'node:fs/promises';
import { join } from 'node:path';
import * as vscode from 'vscode';
import { packageFile } from '../host/package-files';
import { registerCommand } from './commands';

/** The example is copied, since an update removes the extension's folder. The user's edits to the copy are kept. */
async function openExample(storage: vscode.Uri): Promise<void> {
  const copy = join(storage.fsPath, 'zombie-examples');
  await cp(packageFile('examples'), copy, { recursive: true, force: false });
  const forceNewWindow = vscode.workspace.workspaceFolders !== undefined;
  await vscode.commands.executeCommand('vscode.openFolder', vscode.Uri.file(copy), { forceNewWindow });
}

export function registerExample(storage: vscode.Uri): vscode.Disposable[] {
  return [registerCommand('openExample', () => openExample(storage))];
}
