import { join } from 'node:path';
import * as vscode from 'vscode';
import which from 'which';
import { UserError } from '../../core/errors';
import { DEBUG_TYPE } from '../names';
import { builtPathOf, type Runnable, type SwiftPackage } from './swift-package';

/** The toolchain that vscode-swift has been given, or else the one on PATH. */
export function findSwift(): string | undefined {
  const folder = vscode.workspace.getConfiguration('swift').get<string>('path');
  return which.sync(folder ? join(folder, 'swift') : 'swift', { nothrow: true }) ?? undefined;
}

export function packageIn({ uri }: vscode.WorkspaceFolder): SwiftPackage {
  const swift = findSwift();
  if (swift) return { swift, folder: uri.fsPath };
  throw new UserError(
    'This is a Swift package, and swift was not found.',
    'Put it on PATH, or set swift.path to its folder.',
  );
}

/** As a task, so that the compiler's messages are in a terminal. Gives its exit code. */
function runSwift(args: string[], folder: vscode.WorkspaceFolder): Promise<number | undefined> {
  const execution = new vscode.ProcessExecution(packageIn(folder).swift, args, { cwd: folder.uri.fsPath });
  const task = new vscode.Task({ type: 'process' }, folder, `swift ${args.join(' ')}`, 'LLDB Zombie', execution);
  return new Promise((done, fail) => {
    const listener = vscode.tasks.onDidEndTaskProcess(({ execution: { task: ended }, exitCode }) => {
      if (ended.name !== task.name || ended.source !== task.source) return;
      listener.dispose();
      done(exitCode);
    });
    vscode.tasks.executeTask(task).then(undefined, (error) => (listener.dispose(), fail(error)));
  });
}

/** Builds it, and gives a configuration that launches it. */
export async function configurationForRunnable(
  runnable: Runnable,
  folder: vscode.WorkspaceFolder,
): Promise<vscode.DebugConfiguration> {
  const { label: name, build, args } = runnable;
  await vscode.workspace.saveAll();
  if ((await runSwift(build, folder)) !== 0) {
    throw new UserError(`${name} did not build.`, "The terminal has the compiler's messages.");
  }
  const program = await builtPathOf(runnable, packageIn(folder));
  return { name, type: DEBUG_TYPE, request: 'launch', program, args, __isSwift: true };
}
