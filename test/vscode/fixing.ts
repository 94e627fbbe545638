import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { compile, runForReport } from '../support/programs';
import { eventually, folderWith, openFolder, textOf, ui } from './rig';

const SOURCE = `#import <Foundation/Foundation.h>

@interface Address : NSObject
@end
@implementation Address
@end

@interface Parcel : NSObject { Address *destination; }
@end
@implementation Parcel
- (void)setDestination:(Address *)address {
  [destination release];
  destination = address;
}
- (void)dealloc {
  [destination release];
  [super dealloc];
}
@end

int main(void) {
  Parcel *parcel = [Parcel new];
  Address *home = [Address new];
  [parcel setDestination:home];
  [home release];
  [parcel release];
}
`.replaceAll('\n', '\r\n');

describe('a fix', () => {
  const launch = { type: 'lldb-zombie', request: 'launch', name: 'Parcel', program: '${workspaceFolder}/parcel' };
  const folder = folderWith({
    'parcel.m': SOURCE,
    '.vscode/launch.json': { configurations: [launch] },
    '.vscode/settings.json': { 'files.autoSave': 'off' },
  });
  const source = join(folder, 'parcel.m');
  const build = () => compile(source, { output: join(folder, 'parcel') });
  const line = () => textOf(ui.page.locator('.editor-instance .view-line', { hasText: /destination\s=/ }));
  async function onTheStore(...keys: string[]) {
    await ui.openFile(`${source}:13`);
    for (const key of keys) await ui.page.keyboard.press(key);
  }

  beforeAll(async () => {
    build();
    await openFolder(folder);
  });

  test('leads the stop, the views, Problems and the hover, and changes nothing by itself', async () => {
    await ui.debug('Parcel');
    await textOf(ui.page.locator('.exception-widget')).toMatch(/Cause: Parcel.destination.*Fix in .*parcel.m:13/);
    await textOf(ui.view('Findings')).toMatch(/cause ?Parcel.destination.*fix ?parcel.m:13.*used ?parcel.m:16/);
    await textOf(ui.lifetime().locator('.diff ins')).toBe('13 + destination = [address retain];');
    await ui.stop();
    await textOf(await ui.hover('destination = address', 'address')).toMatch(
      /Fix: .*\+ destination = \[address retain/,
    );
    await ui.page.locator('#status\\.problems').click();
    await textOf(ui.page.locator('.markers-panel')).toMatch(/Parcel.destination.*not-retained.*Ln 13/);
    await ui.command('View: Toggle Panel Visibility');
    await line().toBe(' destination = address;');
  });

  test('is not offered for a line that has changed', async () => {
    await onTheStore('End', 'Space', 'Control+.');
    await textOf(ui.page.locator('.monaco-editor-overlaymessage')).toContain('No code actions');
    await ui.command('Preview Fix');
    await ui.notification('parcel.m:13 has changed since the build').waitFor();
    await onTheStore('End', 'Backspace');
  });

  test('is previewed as a diff, whose button applies it', async () => {
    await ui.lifetime().getByText('Preview Fix').click();
    await textOf(ui.page.locator('.monaco-diff-editor .editor.modified')).toContain('destination = [address retain];');
    await ui.page.locator('.editor-actions').getByText('Apply Fix').click();
    await ui.page.locator('.monaco-diff-editor').waitFor({ state: 'hidden' });
    await line().toBe(' destination = [address retain];');
    expect(readFileSync(source, 'utf8')).toBe(SOURCE);
    await onTheStore('Control+z');
    await line().toBe(' destination = address;');
  });

  test('follows its line as a quick fix, and mends the program', async () => {
    await onTheStore('ArrowUp', 'End', 'Enter', 'ArrowDown', 'Control+.');
    await textOf(ui.page.locator('.action-widget')).toMatch(/retain.*Preview Fix/i);
    await ui.page.keyboard.press('Enter');
    await line().toBe(' destination = [address retain];');
    await ui.page.keyboard.press('Control+s');
    await eventually(() => readFileSync(source, 'utf8')).toContain('\r\n  destination = [address retain];\r\n}');
    expect((await runForReport(['--no-debugger'], [build()])).report.findings).toEqual([]);
  });
});
