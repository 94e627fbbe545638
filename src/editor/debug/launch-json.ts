import * as vscode from 'vscode';
import { DEBUG_TYPE } from '../names';
import { CONVERTIBLE_TYPES, LATE_TYPES } from './convert';

export interface StoredConfiguration {
  configuration: vscode.DebugConfiguration;
  folder: vscode.WorkspaceFolder | undefined;
}

function asList(value: unknown): vscode.DebugConfiguration[] {
  return Array.isArray(value)
    ? value.filter((item) => [DEBUG_TYPE, ...CONVERTIBLE_TYPES, ...LATE_TYPES].includes(item?.type))
    : [];
}

/** The configurations that can be run with zombies, from each launch.json, the workspace file and the user's settings. */
export function storedConfigurations(): StoredConfiguration[] {
  const inspect = (folder?: vscode.WorkspaceFolder) =>
    vscode.workspace.getConfiguration('launch', folder).inspect('configurations');
  const folders = vscode.workspace.workspaceFolders ?? [];
  const shared = [vscode.workspace.workspaceFile && inspect()?.workspaceValue, inspect()?.globalValue].flatMap(asList);
  return [
    ...folders.flatMap((folder) =>
      asList(inspect(folder)?.workspaceFolderValue).map((configuration) => ({ configuration, folder })),
    ),
    ...shared.map((configuration) => ({ configuration, folder: folders.length === 1 ? folders[0] : undefined })),
  ];
}
