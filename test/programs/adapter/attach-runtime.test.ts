// Attaching to a program that something else has started with the runtime in it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { DapClient, LLDBS } from '../../support/dap';
import { CLI, compile, lineOf, runCli, runProgram, scratch, writeSource } from '../../support/programs';
import { sample, serveGdbRemote } from './support';

const preloaded = sample('preloaded.c');
let variables;

beforeAll(async () => {
  const { stdout } = await runCli(['env']);
  variables = Object.fromEntries([...stdout.matchAll(/^(\w+)=(.*)$/gm)].map((match) => match.slice(1)));
});

function startWithRuntime(env = {}) {
  const cwd = scratch();
  const child = spawn(preloaded.program, { cwd, env: { ...variables, ...env } });
  onTestFinished(() => void child.kill('SIGKILL'));
  return { child, reports: () => readdirSync(cwd) };
}

async function expectStopWithThreeStacks(client: DapClient) {
  const at = (marker: string) => ({ line: lineOf(preloaded.source, marker) });
  const stop = await client.stopped();
  expect(stop).toMatchObject({ findingIndex: 0, opened: at('use') });
  expect(client.report.engine).toBe('runtime');
  const [{ kind, access, freed, allocated }] = client.report.findings;
  expect([kind, access.frames[0], freed.frames[0], allocated.frames[0]]).toMatchObject([
    'use-after-free',
    ...['use', 'free', 'alloc'].map(at),
  ]);
  return stop;
}

test('`env --shell` gives a shell the same variables', async () => {
  const line = 'eval "$("$1" "$2" env --shell)"; printenv LD_PRELOAD LLDB_ZOMBIE_OPTIONS';
  const { stdout } = await runProgram('sh', ['-c', line, 'sh', process.execPath, CLI]);
  expect(stdout).toBe(`${variables.LD_PRELOAD}\n${variables.LLDB_ZOMBIE_OPTIONS}\n`);
});

describe.each(LLDBS)('attaching with $name to a program that has the runtime', ({ path }) => {
  const attach = (attributes) => new DapClient({ lldbDapPath: path() }).start({ request: 'attach', ...attributes });

  test('sees what was freed before, and does not offer a restart', async () => {
    const { child } = startWithRuntime();
    await once(child.stdout, 'data');
    const client = await attach({ pid: child.pid });
    await client.next('lldbZombie/quarantine');
    child.stdin.write('\n');
    const { opened } = await expectStopWithThreeStacks(client);
    expect((await client.locals(opened)).number.value).toContain('freed');

    const offered = [client.capabilities, ...client.bodies('capabilities').map((body) => body.capabilities)];
    expect(Object.assign({}, ...offered).supportsRestartRequest).toBe(false);
  });

  test('waits for a runtime that is still being loaded', async () => {
    const waits =
      '#include <signal.h>\n#include <stdio.h>\n#include <unistd.h>\n' +
      '__attribute__((constructor)) void wait(void) { write(1, "!", 1); char c; read(0, &c, 1); }';
    const early = compile(writeSource('early.c', waits), { flags: ['-shared', '-fPIC'] });
    const { child } = startWithRuntime({ LD_PRELOAD: `${variables.LD_PRELOAD}:${early}` });
    await once(child.stdout, 'data');
    const client = await attach({ pid: child.pid });
    child.stdin.write('\n\n');
    await expectStopWithThreeStacks(client);
  });

  test('gives it back on a detach, so that it writes its own report', async () => {
    const { child, reports } = startWithRuntime();
    await once(child.stdout, 'data');
    const client = await attach({ pid: child.pid });
    await client.next('lldbZombie/quarantine');
    await client.ask('disconnect');
    child.stdin.write('\n');
    expect(await once(child, 'exit')).toEqual([null, 'SIGSEGV']);
    expect(reports()).toEqual([`preloaded-${child.pid}.zombie`]);
  });

  test('on another machine reads its report from memory', async () => {
    const port = await serveGdbRemote(preloaded.program, {
      ...variables,
      AT_ONCE: '1',
      LLDB_ZOMBIE_REPORTS: scratch(),
    });
    await expectStopWithThreeStacks(await attach({ program: preloaded.program, ...port }));
  });
});
