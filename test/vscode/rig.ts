// One VS Code for all the tests, with the packaged extension in a fresh profile.
import { buildSync } from 'esbuild';
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Locator } from 'playwright-core';
import { afterAll, afterEach, beforeAll, expect } from 'vitest';
import { launchVsCode, type VsCode } from '../../scripts/setup/vscode-launch';
import { Workbench } from '../../scripts/setup/vscode-workbench';
import { ROOT, scratch } from '../support/programs';

export const VSIX = join(scratch(), 'lldb-zombie.vsix');
let vscode: VsCode;
let isTrusted = false;
export let ui: Workbench;

/** It plays other people's extensions, and is active only in the folder of other-extensions.ts. */
function installStandIn(outdir: string) {
  cpSync(join(__dirname, 'stand-in-extension'), outdir, { recursive: true });
  buildSync({ entryPoints: [join(outdir, 'extension.ts')], outdir, format: 'cjs' });
}

// The first run installs VS Code.
beforeAll(async () => {
  execFileSync('npm', ['run', 'package', '--', VSIX], { cwd: ROOT });
  const profile = scratch();
  installStandIn(join(profile, 'extensions/stand-in'));
  vscode = await launchVsCode({ profile, vsix: VSIX, workspaceTrust: true });
}, 900_000);

afterAll(() => vscode?.close());

afterEach(async ({ task }) => {
  if (task.result?.state !== 'fail' || !ui) return;
  const path = join(ROOT, 'dist/failures', `${task.name.replace(/\W+/g, '-')}.png`);
  await ui.page.screenshot({ path });
  console.error(`The window is in ${path}`);
});

/** A new folder that holds the files. A value that is not text is written as JSON. */
export function folderWith(files: Record<string, unknown>, folder = scratch()) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), typeof content === 'string' ? content : JSON.stringify(content, null, 2));
  }
  return folder;
}

export function copyOfExamples() {
  const folder = scratch();
  cpSync(join(ROOT, 'examples'), folder, { recursive: true, filter: (path) => !path.endsWith('/build') });
  return folder;
}

/** The scratch folders have one parent, so this is needed once. */
export async function trustFolders() {
  if (!isTrusted) await ui.trustParentFolder();
  isTrusted = true;
}

export async function openFolder(folder: string, { trusted = true } = {}) {
  ui = await new Workbench(await vscode.open(folder)).ready();
  if (trusted) await trustFolders();
}

export const eventually = <T>(read: () => T | Promise<T>) => expect.poll(read, { timeout: 60_000, interval: 100 });

/** The text of all that the locator finds, with the white space evened out. */
export const textOf = (locator: Locator) =>
  eventually(async () => (await locator.allInnerTexts()).join(' ').replace(/\s+/g, ' '));

export const cursor = () => textOf(ui.page.locator('#status\\.editor\\.selection'));
