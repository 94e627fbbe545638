// Swift's and Xcode's users. stand-in-extension/ plays their extensions, scripts their toolchain, and C their programs.
import { chmodSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { findLldbDap } from '../../src/host/find-lldb';
import { casePath, compile, scratch } from '../support/programs';
import { eventually, folderWith, openFolder, textOf, ui } from './rig';

const APP = `#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <unistd.h>
int main(void) {
  prctl(PR_SET_PTRACER, PR_SET_PTRACER_ANY);
  alarm(170);
  long *number = malloc(sizeof *number);
  free(number);
  puts("running");
  fflush(stdout);
  while (access("go", F_OK) != 0) usleep(10000);
  return getenv("OWN") && *number == 0;
}`;

const DESCRIPTION = { name: 'Shop', products: [{ name: 'shop', type: { executable: null } }] };

describe('in a Swift package with an Xcode project', () => {
  const folder = scratch();
  const read = (name: string) => readFileSync(join(folder, name), 'utf8');
  const calls = () => read('toolchain/log').trimEnd().split('\n');
  const stop = () => textOf(ui.page.locator('.exception-widget'));
  const settings = {
    'swift.path': join(folder, 'toolchain'),
    'sweetpad.build.destination': { type: 'macOS' },
    'sweetpad.build.launchEnv': { OWN: 'own' },
  };

  beforeAll(async () => {
    const built = compile(casePath('guard-read-number.c'));
    const tools = {
      swift: `case $2 in
        describe) echo '${JSON.stringify(DESCRIPTION)}';;
        --product) mkdir -p .build/debug; cp '${built}' .build/debug/shop;;
        --show-bin-path) echo "$PWD/.build/debug";;
      esac`,
      swiftly: `exec '${findLldbDap()}'`,
      'lldb-dap': `exec '${findLldbDap()}'`,
    };
    for (const [name, body] of Object.entries(tools)) {
      folderWith(
        { [`toolchain/${name}`]: `#!/bin/sh\necho ${name} "$@" >>'${folder}/toolchain/log'\n${body}\n` },
        folder,
      );
      chmodSync(join(folder, 'toolchain', name), 0o755);
    }
    const configurations = [{ name: 'Of Swift', type: 'swift', request: 'launch', target: 'built' }];
    const project = { 'Package.swift': '', 'Shop.xcodeproj/project.pbxproj': '', 'app.c': APP };
    folderWith({ ...project, '.vscode/settings.json': settings, '.vscode/launch.json': { configurations } }, folder);
    symlinkSync(built, join(folder, 'built'));
    compile(join(folder, 'app.c'), { output: join(folder, `app-${basename(folder)}`) });
    await openFolder(folder);
  });

  test("vscode-swift's configuration runs with the adapter that it chose", async () => {
    await ui.command('Debug with Zombies');
    await ui.pick('Of Swift');
    await stop().toContain('freed');
    expect(calls()).toEqual(['swiftly run lldb-dap']);
    await ui.stop();
  });

  test("a product is built, and run with its toolchain's adapter", async () => {
    await ui.command('Debug with Zombies');
    await ui.pick('Pick a program');
    await ui.pick('swift build --product shop');
    await stop().toContain('freed');
    expect(calls()).toEqual(expect.arrayContaining(['swift build --product shop', 'lldb-dap']));
    await ui.stop();
  });

  test('the app that SweetPad starts has the runtime, and its settings are left as they were', async () => {
    await ui.command('Debug with Zombies');
    await ui.pick('sweetpad-lldb');
    await textOf(ui.view('Quarantine')).toMatch(/^(?!.*as the program ended).*\d+ blocks?/);
    await eventually(() => JSON.parse(read('.vscode/settings.json'))).toEqual(settings);
    writeFileSync(join(folder, 'go'), '');
    await stop().toContain('freed');
    await textOf(ui.view('Findings')).toMatch(/SweetPad with Zombies.*app\.c:13.*app\.c:9.*app\.c:8/);
    await ui.page.keyboard.press('Shift+F5');
  });
});
