import * as vscode from 'vscode';
import { registerCommand } from '../commands';
import { requireTrust } from '../messages';
import { DEBUG_TYPE } from '../names';
import { firstFolder } from '../settings';
import { asOurs } from './configurations';
import { LATE_TYPES } from './convert';
import { type StoredConfiguration, storedConfigurations } from './launch-json';
import { pickProcess } from './pick-process';
import { configurationForProgram } from './pick-program';
import { hasSweetpad, startWithRuntime, SWEETPAD_DEFAULT, SWEETPAD_TYPE } from './sweetpad';

async function choose(): Promise<StoredConfiguration | undefined> {
  const stored = storedConfigurations();
  if (hasSweetpad() && !stored.some(({ configuration }) => configuration.type === SWEETPAD_TYPE)) {
    stored.push({ configuration: SWEETPAD_DEFAULT, folder: firstFolder() });
  }
  const severalFolders = (vscode.workspace.workspaceFolders?.length ?? 0) > 1;
  const items = stored.map((choice) => ({
    label: String(choice.configuration.name),
    description: [choice.configuration.type, severalFolders && choice.folder?.name].filter(Boolean).join(' · '),
    choice,
  }));
  const another = { label: '$(search) Pick a program…', choice: undefined };
  const placeHolder = 'Which configuration do you want to run with zombies?';
  const picked = items.length > 0 ? await vscode.window.showQuickPick([...items, another], { placeHolder }) : another;
  if (picked !== another) return picked?.choice;
  const configuration = await configurationForProgram(firstFolder());
  return configuration && { configuration, folder: firstFolder() };
}

async function debugWithZombies(): Promise<void> {
  requireTrust();
  const { configuration, folder } = (await choose()) ?? {};
  if (!configuration) return;
  const { type } = configuration;
  const start = (given: vscode.DebugConfiguration) => vscode.debug.startDebugging(folder, given);
  const renamed = { ...configuration, name: `${configuration.name} with Zombies` };
  if (!LATE_TYPES.includes(type))
    return void (await start(type === DEBUG_TYPE ? configuration : asOurs(renamed, folder)));

  // Its own extension resolves it first. configurations.ts knows it by the mark, and takes it from there.
  const marked = { ...renamed, __withZombies: true, __isSwift: true };
  if (type !== SWEETPAD_TYPE) return void (await start(marked));
  // The middleware needs the stop that follows an attach to a device.
  await startWithRuntime(configuration, folder, () => start({ ...marked, continueOnAttach: false }));
}

export function registerDebugWithZombies(): vscode.Disposable[] {
  return [registerCommand('debug', debugWithZombies), registerCommand('pickProcess', pickProcess)];
}
