// Retakes docs/images/*.png from the packaged extension, running the examples in real VS Code.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { PageScreenshotOptions } from 'playwright-core';
import { installSystemPackages, TO_RUN } from './setup/system-packages';
import { launchVsCode } from './setup/vscode-launch';
import { Workbench } from './setup/vscode-workbench';

type Clip = PageScreenshotOptions['clip'];

const SETTINGS = {
  'workbench.colorTheme': 'Default Dark Modern',
  'editor.minimap.enabled': false,
  'editor.occurrencesHighlight': 'off',
  'editor.stickyScroll.enabled': false,
  'breadcrumbs.enabled': false,
  'workbench.hover.delay': 60_000,
  // The debug console would show this machine's paths.
  'debug.internalConsoleOptions': 'neverOpen',
};

async function save(name: string, ui: Workbench, clip?: Clip): Promise<void> {
  const path = `docs/images/${name}.png`;
  await ui.page.waitForTimeout(1500);
  await ui.page.screenshot({ path, clip });
  execFileSync('pngquant', ['--force', '--strip', '--nofs', '--output', path, path]);
  console.log(path);
}

async function stopAtFinding(ui: Workbench, configuration: string): Promise<void> {
  await ui.debug(configuration);
  await ui.page.locator('.exception-widget').waitFor({ timeout: 300_000 });
  await ui.lifetime().locator('.chart').waitFor();
  await ui.setSideBarWidth(440);
  await ui.setViewTop('Quarantine', 820);
  await ui.setViewTop('Lifetime', 270);
  await ui.page.mouse.move(0, 0);
}

async function takeObjectiveC(ui: Workbench, folder: string): Promise<void> {
  await stopAtFinding(ui, 'One release too many');
  await save('stop', ui);

  await ui.command('Open Lifetime in the Editor');
  await ui.command('View: Toggle Maximize Editor Group');
  const page = ui.lifetime('editor');
  await page.locator('vscode-checkbox').click();
  await page.locator('.row.blame .twisty').click();
  await save('lifetime', ui, (await page.locator('body').boundingBox()) ?? undefined);
  await ui.stop();
  await ui.command('View: Close All Editors');
  await ui.command('Clear Findings');

  await stopAtFinding(ui, 'A missing retain');
  await ui.stop();
  await ui.command('Preview Fix');
  await ui.page.locator('.monaco-diff-editor .line-insert').first().waitFor();
  await ui.page.mouse.move(0, 0);
  await save('fix', ui, { x: 48, y: 34, width: 1352, height: 640 });

  await ui.command('View: Close All Editors');
  await ui.openFile(join(folder, 'list.c:26'));
  await ui.page.keyboard.press('F9');
  await ui.debug('A freed list in C');
  await ui.row(/^next/).waitFor();
  await ui.setSideBarWidth(620);
  await ui.hover('node = next', 'next');
  await save('hover', ui, { x: 48, y: 70, width: 1352, height: 560 });
}

async function takeSwift(ui: Workbench): Promise<void> {
  await stopAtFinding(ui, 'An unowned self in Swift');
  await save('swift-unowned', ui);
}

const SETS = { 'objective-c': takeObjectiveC, swift: takeSwift };

async function take(set: keyof typeof SETS, scratch: string, vsix: string): Promise<void> {
  const [folder, profile] = [join(scratch, set, 'examples'), join(scratch, set, 'profile')];
  cpSync('examples', folder, { recursive: true, filter: (path) => !path.endsWith('build') });
  const vscode = await launchVsCode({ profile, vsix, settings: SETTINGS, needsSwift: set === 'swift' });
  try {
    const ui = await new Workbench(await vscode.open(folder)).ready();
    await ui.page.setViewportSize({ width: 1400, height: 980 });
    await SETS[set](ui, folder).catch(async (error: unknown) => {
      await ui.page.screenshot({ path: `dist/failures/${set}.png` });
      throw new Error(`The window is in dist/failures/${set}.png.`, { cause: error });
    });
  } finally {
    await vscode.close();
  }
}

async function main(wanted: string[]): Promise<void> {
  const all = Object.keys(SETS) as (keyof typeof SETS)[];
  const sets = all.filter((set) => wanted.length === 0 || wanted.includes(set));
  if (sets.length < wanted.length) throw new Error(`The sets of screenshots are ${all.join(' and ')}.`);
  installSystemPackages([...TO_RUN, 'make', 'g++', 'chromium', 'fonts-dejavu-core', 'pngquant']);
  const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'zombie-screenshots-')));
  const vsix = join(scratch, 'lldb-zombie.vsix');
  try {
    execFileSync('npm', ['run', 'package', '--', vsix]);
    for (const set of sets) await take(set, scratch, vsix);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

main(process.argv.slice(2)).catch((error: unknown) => {
  console.error(error);
  process.exitCode = 1;
});
