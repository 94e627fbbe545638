// What vscode-swift and SweetPad do to a configuration, by their source: each changes its type once variables are filled in.
import { spawn } from 'node:child_process';
import { join } from 'node:path';
import * as vscode from 'vscode';

const inFolder = (name) => join(vscode.workspace.workspaceFolders[0].uri.fsPath, name);

/** It is attached to by name, so it has one that no other process has. */
const appPath = () => inFolder(`app-${vscode.workspace.workspaceFolders[0].name}`);

/** Ends once the app has said that it runs. */
function launchingTerminal() {
  const closed = new vscode.EventEmitter();
  const open = () => {
    const env = { ...process.env, ...vscode.workspace.getConfiguration('sweetpad').get('build.launchEnv') };
    const app = spawn(appPath(), { env, cwd: inFolder('.') });
    app.stdout.once('data', () => closed.fire(0));
  };
  return { onDidWrite: new vscode.EventEmitter().event, onDidClose: closed.event, open, close() {} };
}

function resolveLate(type, resolve) {
  vscode.debug.registerDebugConfigurationProvider(type, {
    resolveDebugConfigurationWithSubstitutedVariables: (_, given) => resolve(given),
  });
}

export function activate() {
  resolveLate('swift', ({ target, ...given }) => ({
    ...given,
    type: 'lldb-dap',
    program: inFolder(target),
    debugAdapterExecutable: inFolder('toolchain/swiftly'),
    debugAdapterArgs: ['run', 'lldb-dap'],
  }));
  resolveLate('sweetpad-lldb', (given) => ({ ...given, type: 'lldb', waitFor: true, program: appPath() }));

  const execution = new vscode.CustomExecution(async () => launchingTerminal());
  const task = new vscode.Task(
    { type: 'sweetpad' },
    vscode.TaskScope.Workspace,
    'debugging-launch',
    'sweetpad',
    execution,
    [],
  );
  vscode.tasks.registerTaskProvider('sweetpad', { provideTasks: () => [task], resolveTask: () => undefined });
}
