// Completes a launch configuration: the program where there is none, another debugger's attributes, the settings.
import { existsSync } from 'node:fs';
import * as vscode from 'vscode';
import { messageOf, UserError } from '../../core/errors';
import { OPTION_NAMES, resolveOptions } from '../../core/options';
import { besideSwift } from '../../host/find-lldb';
import { notify, requireTrust, showFailure } from '../messages';
import { DEBUG_TYPE, SECTION } from '../names';
import { readText } from '../read-text';
import { optionSettings, settingPath } from '../settings';
import { findSwift } from './build-package';
import { type Attributes, convert } from './convert';
import { withCodeLldbDefaults } from './convert-codelldb';
import { configurationForProgram } from './pick-program';

type Folder = vscode.WorkspaceFolder | undefined;

function checkedSettings(folder: Folder, names: string[]): Attributes {
  const settings = Object.entries(optionSettings(folder)).filter(([name]) => names.includes(name));
  for (const [name, value] of settings) {
    const setting = `${SECTION}.${name}`;
    try {
      resolveOptions({ [name]: value }, () => `The setting ${setting}`);
    } catch (error) {
      throw error instanceof UserError
        ? new UserError(error.problem, error.fix, { type: 'open-setting', setting })
        : error;
    }
  }
  return Object.fromEntries(settings);
}

/** Whoever has told LLVM's own extension where lldb-dap is need not say it again. A workspace's value is not taken. */
function adapterOfLlvmExtension(): string | undefined {
  const path = vscode.workspace.getConfiguration('lldb-dap').inspect<string>('executable-path')?.globalValue;
  return path && existsSync(path) ? path : undefined;
}

async function readEnvFile(path: unknown, folder: Folder): Promise<string> {
  if (typeof path !== 'string' || path === '') return '';
  return readText(settingPath(path, folder)).catch((error: unknown) => {
    const problem = `The envFile could not be read: ${messageOf(error)}.`;
    throw new UserError(problem, 'Correct its path.', { type: 'open-launch-configuration' });
  });
}

/** Only the type is changed here. The rest is converted once VS Code has filled in the variables. */
export function asOurs(configuration: vscode.DebugConfiguration, folder: Folder): vscode.DebugConfiguration {
  const { type, name, request } = configuration;
  const defaults = vscode.workspace.getConfiguration('lldb', folder ?? null).get('launch', {});
  return {
    ...(type === 'lldb' ? withCodeLldbDefaults(configuration, defaults) : configuration),
    name,
    type: DEBUG_TYPE,
    // VS Code refuses CodeLLDB's older request "custom" for any other debugger.
    request: request === 'attach' ? 'attach' : 'launch',
    __convertFrom: type,
  };
}

async function complete(
  folder: Folder,
  { __convertFrom, ...given }: vscode.DebugConfiguration,
): Promise<vscode.DebugConfiguration> {
  const envFileText = __convertFrom === 'lldb' ? await readEnvFile(given['envFile'], folder) : '';
  const { attributes, leftOut } = convert(__convertFrom, given, envFileText);
  if (leftOut.length > 0)
    void notify('warning', `lldb-dap has nothing like these, so they were left out: ${leftOut.join(', ')}.`);
  if (typeof attributes['suppressions'] === 'string' && attributes['suppressions']) {
    attributes['suppressions'] = settingPath(attributes['suppressions'], folder);
  }
  const unset = OPTION_NAMES.filter((name) => attributes[name] === undefined);
  return {
    // Only Swift's own LLDB can show Swift's variables.
    lldbDapPath: (given['__isSwift'] && besideSwift('lldb-dap', undefined, findSwift())) || adapterOfLlvmExtension(),
    ...(attributes['request'] === 'launch' && { cwd: folder?.uri.fsPath }),
    ...checkedSettings(folder, unset),
    ...(attributes as vscode.DebugConfiguration),
    __fromSettings: unset,
  };
}

/** Shows the failure, and has VS Code give up quietly. */
function giveUp(error: unknown): undefined {
  void showFailure(error);
  return undefined;
}

async function pickProgram(folder: Folder): Promise<vscode.DebugConfiguration | undefined> {
  requireTrust();
  return configurationForProgram(folder);
}

export function registerConfigurations(): vscode.Disposable[] {
  return [
    vscode.debug.registerDebugConfigurationProvider(DEBUG_TYPE, {
      // F5 with no launch.json gives an empty configuration.
      resolveDebugConfiguration: (folder, given) => (given.request ? given : pickProgram(folder).catch(giveUp)),
      // One that was taken over below is complete, should VS Code ask again for its new type.
      resolveDebugConfigurationWithSubstitutedVariables: (folder, given) =>
        given['__withZombies'] ? given : complete(folder, given).catch(giveUp),
    }),
    // VS Code asks this one last, after the extension that the configuration was written for.
    vscode.debug.registerDebugConfigurationProvider('*', {
      resolveDebugConfigurationWithSubstitutedVariables: (folder, given) =>
        given['__withZombies'] && given.type !== DEBUG_TYPE
          ? complete(folder, asOurs(given, folder)).catch(giveUp)
          : given,
    }),
  ];
}
