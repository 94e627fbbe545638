// Starts a real VS Code in a fresh profile, with a .vsix installed, and gives Playwright's page for its window.
import { resolveCliArgsFromVSCodeExecutablePath } from '@vscode/test-electron';
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';
import { _electron, chromium, type Page } from 'playwright-core';
import { type Command, withSwift } from './swift-rig';
import { installVsCode } from './vscode';

export interface LaunchOptions {
  /** An empty folder for the profile. */
  profile: string;
  vsix: string;
  settings?: Record<string, unknown>;
  /** Ask whether a folder is trusted, as VS Code does for its users. */
  workspaceTrust?: boolean;
  /** The extension needs a Swift toolchain. code-server is then started where there is one. */
  needsSwift?: boolean;
}

export interface VsCode {
  /** Opens a window on the folder, in place of the one before. */
  open(folder: string): Promise<Page>;
  close(): Promise<void>;
}

const VIEWPORT = { width: 1280, height: 800 };

const QUIET = {
  'workbench.startupEditor': 'none',
  'workbench.tips.enabled': false,
  'workbench.welcomePage.walkthroughs.openOnInstall': false,
  'extensions.ignoreRecommendations': true,
  'extensions.autoCheckUpdates': false,
  'telemetry.telemetryLevel': 'off',
  'json.schemaDownload.enable': false,
  'chat.commandCenter.enabled': false,
  'git.enabled': false,
  'remote.autoForwardPorts': false,
  'security.workspace.trust.startupPrompt': 'never',
  // Playwright cannot reach the system's own dialogs and menus.
  'files.simpleDialog.enable': true,
  'window.dialogStyle': 'custom',
  'window.titleBarStyle': 'custom',
};

const run = promisify(execFile);

async function launchDesktop(executablePath: string, flags: string[], vsix: string): Promise<VsCode> {
  const [cli = ''] = resolveCliArgsFromVSCodeExecutablePath(executablePath, { reuseMachineInstall: true });
  await run(cli, [...flags, '--install-extension', vsix]);
  let close = async (): Promise<void> => {};
  return {
    async open(folder) {
      await close();
      const app = await _electron.launch({
        executablePath,
        args: [...flags, '--no-sandbox', '--disable-updates', folder],
      });
      close = () => app.close();
      const page = await app.firstWindow();
      await page.setViewportSize(VIEWPORT);
      return page;
    },
    close: () => close(),
  };
}

async function launchServer(
  entry: string,
  browserPath: string,
  flags: string[],
  { vsix, profile, needsSwift }: LaunchOptions,
): Promise<VsCode> {
  const env = { ...process.env, EXTENSIONS_GALLERY: '{}', XDG_CONFIG_HOME: profile, XDG_DATA_HOME: profile };
  await run(process.execPath, [entry, ...flags, '--install-extension', vsix], { env });
  const listen = ['--auth', 'none', '--bind-addr', '127.0.0.1:0', '--disable-update-check', '--disable-proxy'];
  const serve = [entry, ...flags, ...listen];
  const command: Command = needsSwift ? withSwift(['node', ...serve]) : [process.execPath, serve];
  // In a group of its own, so that its extension hosts and terminals end with it.
  const server = spawn(...command, {
    env,
    detached: true,
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  const stop = (): void => void (server.pid && server.exitCode === null && process.kill(-server.pid, 'SIGKILL'));
  process.once('exit', stop);
  const address = await new Promise<string>((resolve, reject) => {
    server.once('exit', () => reject(new Error('code-server ended before it listened.')));
    createInterface(server.stdout).on('line', (line) => {
      const [url] = /http:\/\/127\.0\.0\.1:\d+/.exec(line) ?? [];
      if (url) resolve(url);
    });
  });
  const args = [
    '--disable-background-networking',
    '--no-proxy-server',
    '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
  ];
  const browser = await chromium.launch({ executablePath: browserPath, args });
  const context = await browser.newContext({ viewport: VIEWPORT, permissions: ['clipboard-read', 'clipboard-write'] });
  const page = await context.newPage();
  return {
    async open(folder) {
      await page.goto(`${address}/?folder=${encodeURIComponent(folder)}`);
      return page;
    },
    async close() {
      await browser.close();
      process.off('exit', stop);
      stop();
      await once(server, 'exit');
    },
  };
}

export async function launchVsCode(options: LaunchOptions): Promise<VsCode> {
  const installation = await installVsCode();
  const data = join(options.profile, 'data');
  mkdirSync(join(data, 'User'), { recursive: true });
  writeFileSync(join(data, 'User/settings.json'), JSON.stringify({ ...QUIET, ...options.settings }));
  const flags = [
    '--user-data-dir',
    data,
    '--extensions-dir',
    join(options.profile, 'extensions'),
    '--disable-telemetry',
  ];
  if (!options.workspaceTrust) flags.push('--disable-workspace-trust');
  return installation.type === 'desktop'
    ? launchDesktop(installation.executable, flags, options.vsix)
    : launchServer(installation.entry, installation.chromium, flags, options);
}
