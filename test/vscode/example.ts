import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { copyOfExamples, cursor, eventually, openFolder, textOf, ui } from './rig';

describe('on the example', () => {
  const folder = copyOfExamples();
  beforeAll(() => openFolder(folder));

  test('F5 builds it and stops on the guilty line', async () => {
    await ui.pressF5('One release too many');
    await textOf(ui.page.locator('.exception-widget')).toContain('-[Photo release] was sent to a deallocated Photo');
    await textOf(ui.page.locator('.tab.active')).toContain('library.m');
    await cursor().toContain('Ln 27');
  });

  test('the three views come up by themselves and tell the story', async () => {
    const story =
      /cause ?share releases.*fix ?library.m:16 · share.*used ?library.m:27.*freed ?library.m:26.*allocated ?library.m:21.*held by/;
    await textOf(ui.view('Findings')).toMatch(story);
    await textOf(ui.lifetime().locator('header')).toContain('share at library.m:16');
    await textOf(ui.lifetime().locator('.row.blame')).toBe('release 1 library.m:16');
    await textOf(ui.view('Quarantine')).toMatch(/of 100 MB held/);
  });

  test('the source is marked, and a click opens the line', async () => {
    await ui.row(/^fix/).click();
    await cursor().toContain('Ln 16');
    await eventually(async () => (await ui.marks()).join()).toMatch(/fix: Delete .*allocated here/);
  });

  test('the finding outlasts the program, and is a Problem with related places', async () => {
    await ui.stop();
    await ui.page.locator('#status\\.problems').click();
    await textOf(ui.page.locator('.markers-panel')).toMatch(
      /deallocated Photo.*Ln 27.*Ln 16.*fix: .*Ln 26.*freed here/,
    );
    await ui.command('View: Toggle Panel Visibility');
    await textOf(ui.view('Findings')).toContain('-[Photo release]');
  });

  test('it can be copied, exported and suppressed', async () => {
    await ui.command('Copy Finding as Markdown');
    await eventually(() => ui.page.evaluate(() => navigator.clipboard.readText())).toMatch(
      /\*\*Cause:\*\* share.*```diff\n- \[photo release/s,
    );

    await ui.command('Export Findings');
    await ui.enterPath(join(folder, 'out.json'));
    const exported = () => JSON.parse(readFileSync(join(folder, 'out.json'), 'utf8')).findings;
    await eventually(exported).toMatchObject([{ className: 'Photo', suspect: { frame: { line: 16 } } }]);

    await ui.row('-[Photo release]').click({ button: 'right' });
    await ui.chooseFromMenu('Suppress Finding');
    await textOf(ui.view('Findings')).toContain('no findings, 1 suppressed');
    expect(readFileSync(join(folder, 'zombie-suppressions.txt'), 'utf8')).toContain('class:Photo');
    expect(readFileSync(join(folder, '.vscode/settings.json'), 'utf8')).toContain('zombie-suppressions.txt');
  });

  test('at an ordinary breakpoint, a hover explains a scribbled variable and leaves a healthy one alone', async () => {
    await ui.openFile(join(folder, 'list.c:26'));
    await ui.page.keyboard.press('F9');
    await ui.debug('A freed list in C');
    await textOf(ui.row(/^next/)).toMatch(/0x5555.*read from .* freed at list\.c:24/);
    await textOf(ui.row(/^value/)).toMatch(/^value ?= ?3$/);
    await textOf(await ui.hover('node = next', 'next')).toMatch(/read from .* freed at list\.c:24/);
  });

  test("a variable's menu shows its allocation history", async () => {
    await ui.row(/^node/).click({ button: 'right' });
    await ui.chooseFromMenu('Show Allocation History');
    await textOf(ui.lifetime().locator('.table')).toBe('allocated list.c:12 freed list.c:24');
    await ui.stop();
  });
});
