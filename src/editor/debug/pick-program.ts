import { basename } from 'node:path';
import * as vscode from 'vscode';
import { printable } from '../../core/safe-text';
import { showFailure } from '../messages';
import { DEBUG_TYPE } from '../names';
import { configurationForRunnable, packageIn } from './build-package';
import { findPrograms } from './find-programs';
import { isSwiftPackage, type Runnable, runnablesOf } from './swift-package';

type Item = vscode.QuickPickItem & { path?: string; runnable?: Runnable };

/** A package that cannot be read may still have been built, so the other items are offered all the same. */
async function packageItems(folder: vscode.WorkspaceFolder): Promise<Item[]> {
  const read = async () => (isSwiftPackage(folder.uri.fsPath) ? runnablesOf(packageIn(folder)) : []);
  const runnables = await read().catch((error) => (void showFailure(error), []));
  return runnables.map((runnable) => ({
    label: `$(package) ${printable(runnable.label)}`,
    description: printable(`swift ${runnable.build.join(' ')}`),
    runnable,
  }));
}

async function programItems(folder: vscode.WorkspaceFolder | undefined): Promise<Item[]> {
  const ofPackage = folder ? await packageItems(folder) : [];
  const built = (folder ? await findPrograms(folder.uri.fsPath) : []).map((path) => ({
    label: printable(basename(path)),
    description: printable(vscode.workspace.asRelativePath(path)),
    path,
  }));
  // What SwiftPM built earlier may be out of date, and is offered above with a build.
  const items = [...ofPackage, ...built.filter(({ path }) => ofPackage.length === 0 || !path.includes('/.build/'))];
  const description = items.length === 0 ? 'No built program was found in the workspace.' : undefined;
  return [...items, { label: '$(folder-opened) Browse…', description, alwaysShow: true }];
}

/** Asks for a program, and gives a configuration that launches it. */
export async function configurationForProgram(
  folder: vscode.WorkspaceFolder | undefined,
): Promise<vscode.DebugConfiguration | undefined> {
  const placeHolder = 'Which program do you want to run with zombies?';
  const picked = await vscode.window.showQuickPick(programItems(folder), { placeHolder, matchOnDescription: true });
  if (!picked) return undefined;
  if (picked.runnable && folder) return configurationForRunnable(picked.runnable, folder);
  const browse = () => vscode.window.showOpenDialog({ title: 'Pick a Program', defaultUri: folder?.uri });
  const program = picked.path ?? (await browse())?.[0]?.fsPath;
  return program ? { name: basename(program), type: DEBUG_TYPE, request: 'launch', program } : undefined;
}
