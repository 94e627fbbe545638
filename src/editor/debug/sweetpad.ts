// SweetPad builds and starts the app in a task, and only then attaches. So the runtime goes in through its launch
// environment, which is a setting. Written from SweetPad's source, and never run with it.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import * as vscode from 'vscode';
import { flagOf, OPTION_NAMES, OPTIONS } from '../../core/options';
import { cliCommand } from '../cli';
import { optionSettings } from '../settings';
import type { Attributes } from './convert';
import { afterOwnPreloads, type Variables, withoutRuntime } from './launch-environment';

type Folder = vscode.WorkspaceFolder | undefined;

export const SWEETPAD_TYPE = 'sweetpad-lldb';

/** What SweetPad's F5 does where there is no launch.json. */
export const SWEETPAD_DEFAULT = {
  type: SWEETPAD_TYPE,
  request: 'attach',
  name: 'SweetPad',
  preLaunchTask: 'sweetpad: debugging-launch',
};

/** By SweetPad's types of destination. `flags` are those of `lldb-zombie env`. Nothing can be inserted on a device. */
const DESTINATIONS = [
  { type: 'iOSSimulator', label: 'An iOS Simulator', flags: ['--platform', 'simulator'] },
  { type: 'macOS', label: 'This Mac', flags: [] },
  { type: 'tvOSSimulator', label: 'A tvOS Simulator', flags: ['--platform', 'tvos-simulator'] },
  { type: 'watchOSSimulator', label: 'A watchOS Simulator', flags: ['--platform', 'watchos-simulator'] },
  { type: 'visionOSSimulator', label: 'A visionOS Simulator', flags: ['--platform', 'visionos-simulator'] },
  { type: 'Device', label: 'A device', flags: undefined },
];

/** These act outside the program, and `env` does not take them. */
const OF_THE_ADAPTER = ['engine', 'lldbDapPath', 'suppressions'];

const sweetpadSettings = () => vscode.workspace.getConfiguration('sweetpad');

/** It is active only in a workspace that it can build. */
export const hasSweetpad = (): boolean => vscode.extensions.getExtension('sweetpad.sweetpad')?.isActive ?? false;

/** SweetPad tells its destination only where it is pinned in the settings. */
async function chooseDestination(): Promise<(typeof DESTINATIONS)[number] | undefined> {
  const pinned = sweetpadSettings().get<{ type?: string } | null>('build.destination')?.type;
  const placeHolder = 'Where does SweetPad run the app? Set sweetpad.build.destination, and you are not asked.';
  return (
    DESTINATIONS.find(({ type }) => pinned?.endsWith(type)) ??
    vscode.window.showQuickPick(DESTINATIONS, { placeHolder })
  );
}

function flagsOf(options: Attributes): string[] {
  return OPTION_NAMES.filter((name) => options[name] !== undefined && !OF_THE_ADAPTER.includes(name)).map((name) =>
    OPTIONS[name].type === 'boolean'
      ? `--${options[name] ? '' : 'no-'}${flagOf(name)}`
      : `--${flagOf(name)}=${String(options[name])}`,
  );
}

async function runtimeVariables(flags: string[]): Promise<Variables> {
  const { command, args, env } = cliCommand('env', ...flags);
  const progress = { location: vscode.ProgressLocation.Window, title: "Building LLDB Zombie's runtime" };
  const { stdout } = await vscode.window.withProgress(progress, () =>
    promisify(execFile)(command, args, { env: { ...process.env, ...env } }).catch(
      (error: Error & { stderr?: string }) => {
        throw new Error(error.stderr?.replace(/^lldb-zombie: /, '').trim() || error.message);
      },
    ),
  );
  return Object.fromEntries(
    [...stdout.matchAll(/^(\w+)=(.*)$/gm)].map(([, name, value]) => [name, value]),
  ) as Variables;
}

/** The setting is changed only until `start` is done, which is once the app has been started and attached to. */
export async function startWithRuntime(
  configuration: Attributes,
  folder: Folder,
  start: () => Thenable<unknown>,
): Promise<void> {
  const options = { ...optionSettings(folder), ...configuration };
  const destination = options['engine'] === 'breakpoints' ? { flags: undefined } : await chooseDestination();
  if (!destination) return;
  if (!destination.flags) return void (await start());

  const added = await runtimeVariables([...destination.flags, ...flagsOf(options)]);
  const write = (value?: Variables) =>
    sweetpadSettings().update('build.launchEnv', value, vscode.ConfigurationTarget.Workspace);
  // A window that was closed meanwhile has left an earlier run's behind.
  const own = withoutRuntime(sweetpadSettings().inspect<Variables>('build.launchEnv')?.workspaceValue);
  // VS Code merges in the user's own settings, which must not be copied into the workspace.
  const merged = withoutRuntime(sweetpadSettings().get<Variables>('build.launchEnv'));
  await write({ ...own, ...afterOwnPreloads(merged, added) });
  try {
    await start();
  } finally {
    await write(own);
  }
}
