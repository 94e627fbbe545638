import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { casePath, compile, scratch } from '../support/programs';
import { eventually, folderWith, openFolder, textOf, ui } from './rig';

// It says when it runs, and waits for a file before it reads from a freed block.
const WAITS = `#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
int main(void) {
  fclose(fopen("running", "w"));
  while (access("go", F_OK) != 0) usleep(10000);
  long *number = malloc(sizeof *number);
  free(number);
  return *number == 0;
}`;

const ECHOES = `#include <stdio.h>
#include <stdlib.h>
int main(int argc, char **argv) {
  char line[20];
  printf("%s|%s|%s|%s", argv[1], getenv("OWN"), getenv("FROM_FILE"), fgets(line, sizeof line, stdin));
  fflush(stdout);
  char *block = malloc(8);
  free(block);
  free(block);
}`;

const HEALTHY = `#include <stdlib.h>
int main(void) { free(malloc(8)); }`;

const launch = (name: string, type: string, program: string, more = {}) => ({
  name,
  type,
  request: 'launch',
  program: `\${workspaceFolder}/${program}`,
  ...more,
});

describe('debugging', () => {
  const folder = scratch();
  const status = () => textOf(ui.page.locator('.statusbar-item', { hasText: 'Zombies:' }));

  beforeAll(async () => {
    const configurations = [
      launch('Waits', 'lldb-zombie', 'waits', { scribble: 'off' }),
      launch('Healthy', 'lldb-zombie', 'healthy'),
      launch('No adapter', 'lldb-zombie', 'waits', { lldbDapPath: '/no/lldb-dap' }),
      launch('Of CodeLLDB', 'lldb', 'echoes', {
        args: '"two words"',
        env: { OWN: 'own' },
        envFile: '${workspaceFolder}/.env',
        stdio: ['${workspaceFolder}/in put', '${workspaceFolder}/output', null],
      }),
      launch('Of LLVM', 'lldb-dap', 'zombie', { runInTerminal: true }),
    ];
    const sources = {
      'waits.c': WAITS,
      'echoes.c': ECHOES,
      'healthy.c': HEALTHY,
      '.env': 'FROM_FILE=file',
      'in put': 'typed',
    };
    folderWith(
      { ...sources, '.vscode/launch.json': { configurations }, '.vscode/settings.json': { 'lldbZombie.guard': 'off' } },
      folder,
    );
    for (const name of ['waits', 'echoes', 'healthy'])
      compile(join(folder, `${name}.c`), { output: join(folder, name) });
    compile(casePath('zombie-message.m'), { output: join(folder, 'zombie') });
    await openFolder(folder);
  });

  test('a quiet run that guarded nothing says so, in the debug console and in the view', async () => {
    const gap = /0 of \d+ freed blocks? were guarded.*Use "guard": "all"/;
    await ui.debug('Healthy');
    await textOf(ui.page.locator('.repl')).toMatch(gap);
    await ui.command('Focus on Findings View');
    await textOf(ui.view('Findings')).toMatch(gap);
    await ui.command('Clear Findings');
  });

  test('a toggle changes the running program, and is remembered', async () => {
    await ui.debug('Waits');
    await eventually(() => existsSync(join(folder, 'running'))).toBe(true);
    await status().toContain('scribble, guard pages off');
    await ui.command('Toggle Guard Pages');
    await status().toContain('Zombies: scribble off');
    writeFileSync(join(folder, 'go'), '');
    await textOf(ui.page.locator('.exception-widget')).toContain('freed');
    await eventually(() => readFileSync(join(folder, '.vscode/settings.json'), 'utf8')).toContain('"auto"');
  });

  test('a toggle says when the launch configuration wins', async () => {
    await ui.command('Toggle Scribble');
    await textOf(ui.notification('wins over this setting')).toContain('"scribble" of "Waits"');
    await status().toContain('all on');
    await ui.stop();
    await ui.command('Clear Findings');
  });

  test('a set-up error has a button that leads to its cause', async () => {
    await ui.debug('No adapter');
    await ui.notification('/no/lldb-dap').getByRole('button', { name: 'Open launch.json' }).click();
    await textOf(ui.page.locator('.tab.active')).toContain('launch.json');
    expect(await ui.page.locator('.monaco-dialog-box').count()).toBe(0);
  });

  test('a CodeLLDB configuration runs with its arguments, environment and redirections', async () => {
    await ui.command('Debug with Zombies');
    await ui.pick('Of CodeLLDB');
    await textOf(ui.view('Findings')).toMatch(/Double free.*echoes\.c:9/);
    expect(readFileSync(join(folder, 'output'), 'utf8')).toBe('two words|own|file|typed');
  });

  test('an lldb-dap configuration runs beside it, and each keeps its own findings', async () => {
    await ui.command('Debug with Zombies');
    await ui.pick('Of LLVM');
    await textOf(ui.view('Findings')).toMatch(
      /Of LLVM with Zombies ?1 finding -\[People age\].*Of CodeLLDB with Zombies ?1 finding/,
    );
    await textOf(ui.lifetime().locator('header')).toContain('deallocated People');
    await ui.page.keyboard.press('Shift+F5');
    await eventually(async () => (await ui.view('Quarantine').innerText()).includes('Of LLVM')).toBe(false);
    await ui.stop();
  });
});
