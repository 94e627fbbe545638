import { chmodSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { findLldb, findLldbDap } from '../../../src/host/find-lldb';
import { DapClient, hasPython } from '../../support/dap';
import { casePath, compile, runCli, runForReport, scratch, writeSource } from '../../support/programs';
import { sample } from './support';

const HAS_PYTHON = hasPython();
const ordinary = sample('ordinary.c');
const staticProgram = sample('ordinary.c', ['-static']);

function executable(name: string, text: string) {
  const path = writeSource(name, text);
  chmodSync(path, 0o755);
  return path;
}

/** Changes only the processor that the ELF header names. */
function forArm64(program: string) {
  const bytes = readFileSync(program);
  bytes.writeUInt16LE(183, 18);
  writeFileSync(program, bytes);
  return program;
}

/** A PATH with LLDB on it and no compiler. */
function pathWithoutCompiler() {
  const folder = scratch();
  for (const tool of [findLldbDap(), findLldb()]) symlinkSync(tool, join(folder, tool.split('/').at(-1)));
  return folder;
}

/** It builds a library that loads and does nothing, which is what a refused preload comes to. */
const hollowCompiler = () =>
  executable(
    'cc',
    `#!/bin/sh\ncase "$*" in *-shared*) ;; *) exec gcc "$@";; esac\nwhile [ "$1" != -o ]; do shift; done\ngcc -shared -xc /dev/null -o "$2"\n`,
  );

async function expectRefusal(args: string[], message: RegExp, env = {}) {
  const { status, stdout, stderr } = await runCli(['run', ...args], { env });
  expect(stderr).toMatch(message);
  expect([status, stdout]).toEqual([125, '']);
  expect(stderr.trim().split('\n').length, 'one message and no stack trace').toBeLessThanOrEqual(2);
}

describe('run refuses, with the fix,', () => {
  test.each([
    ['a missing program', () => ['./nothing-here'], /does not exist\. Build it/],
    ['a folder', () => [scratch()], /is a folder\. Give/],
    ['a file that is not executable', () => [ordinary.source], /not executable.*chmod/],
    ['a file that is not a program', () => [executable('text', 'hello')], /is not a program/],
    ['a script with no interpreter', () => [executable('s', '#!/no/such/shell\n')], /\/no\/such\/shell, named in/],
    ['a program for another processor', () => [forArm64(compile(ordinary.source))], /built for linux on arm64/],
    ['an unknown option', () => ['--frobnicate', 'true'], /unknown option.*\n.*--help/],
    ['a value out of range', () => ['--quarantine-mb', '-1', 'true'], /--quarantine-mb cannot be -1\. Give/],
    ['missing suppressions', () => ['--suppressions', 'nothing-here', 'true'], /suppressions file .* does not exist/],
    ['a wrong lldb-dap', () => ['--lldb-dap-path', '/no/lldb-dap', 'true'], /no lldb-dap .* at \/no\/lldb-dap/],
    [
      'an lldb-dap that dies at once',
      () => ['--lldb-dap-path', '/bin/false', 'true'],
      /did not start as a debug adapter/,
    ],
    ['a wrong compiler', () => ['--compiler-path', '/no/cc', 'true'], /no compiler at \/no\/cc/],
    [
      'the runtime for a static program',
      () => ['--engine', 'runtime', staticProgram.program],
      /statically linked.*breakpoints/,
    ],
  ])('%s', (_, args, message) => expectRefusal(args(), message));

  test('a machine with no lldb-dap', () =>
    expectRefusal([ordinary.program], /lldb-dap was not found\. Install/, { PATH: scratch() }));

  test('the runtime with no compiler', () =>
    expectRefusal(['--engine', 'runtime', ordinary.program], /No C compiler.*Install/, {
      PATH: pathWithoutCompiler(),
    }));

  test('a cache that cannot be written', () =>
    expectRefusal([ordinary.program], /cache folder .* cannot be written/, {
      LLDB_ZOMBIE_CACHE: join(ordinary.source, 'cache'),
    }));

  test('a runtime that did not load, before the program has run', () =>
    expectRefusal(
      ['--engine', 'runtime', '--compiler-path', hollowCompiler(), ordinary.program],
      /runtime did not load/,
      { LLDB_ZOMBIE_CACHE: scratch() },
    ));
});

describe('auto falls back on the breakpoint engine, and says why:', () => {
  const twice = (flags = []) => compile(casePath('free-twice.c'), { flags });
  test.each([
    ['a static program', () => [[], twice(['-static']), {}], /statically linked/],
    [
      'no compiler',
      () => [[], twice(), { PATH: pathWithoutCompiler(), LLDB_ZOMBIE_CACHE: scratch() }],
      /No C compiler/,
    ],
    [
      'a runtime that did not load',
      () => [['--compiler-path', hollowCompiler()], twice(), { LLDB_ZOMBIE_CACHE: scratch() }],
      /did not load/,
    ],
  ])('%s', async (_, arrange, reason) => {
    const [flags, program, env] = arrange();
    const { report } = await runForReport(flags, [program], { env });
    if (HAS_PYTHON) expect(report).toMatchObject({ engine: 'breakpoints', findings: [{ kind: 'double-free' }] });
    else expect(report.notes).toEqual([expect.stringMatching(/needs LLDB's Python.*nothing is watched/)]);
    expect(report.notes[0]).toMatch(reason);
  });
});

describe('in an editor,', () => {
  test('a set-up error comes with its remedy, and is shown once', async () => {
    const client = new DapClient({ env: { PATH: scratch() } });
    await client.initialize();
    const reply = await client.request('launch', { program: ordinary.program, __fromSettings: [] });
    expect(reply).toMatchObject({ success: false, body: { error: { showUser: false } } });
    expect(client.bodies('lldbZombie/setupError')).toMatchObject([
      { message: reply.message, remedy: { type: 'run-in-terminal' } },
    ]);
    expect(await client.request('launch', { program: ordinary.program, args: 'a b' })).toMatchObject({
      message: 'args cannot be "a b". Give a list of strings.',
      body: { error: { showUser: true } },
    });
  });

  test('the configuration can name the lldb-dap that could not be found', async () => {
    const client = new DapClient({ lldbDapPath: '/no/lldb-dap' });
    await client.start({ program: ordinary.program, lldbDapPath: findLldbDap() });
    expect(await client.next('exited')).toEqual({ exitCode: 7 });
    expect(client.bodies('capabilities')[0].capabilities.supportsFunctionBreakpoints).toBe(true);
  });

  test('the first build shows progress, in a cache with any characters in its path', async () => {
    const cache = join(scratch(), `a "b": \`id\` é`);
    mkdirSync(cache);
    const client = await new DapClient({ env: { LLDB_ZOMBIE_CACHE: cache } }).start({ program: ordinary.program });
    await client.next('exited');
    expect(client.bodies('progressStart')[0].title).toMatch(/Building/);
    expect(client.bodies('progressEnd')[0].progressId).toBe(client.bodies('progressStart')[0].progressId);
    expect(client.report).toMatchObject({ findings: [], engine: 'runtime' });
  });
});

describe('doctor', () => {
  test('says what is missing and how to get it', async () => {
    const { status, stdout } = await runCli(['doctor'], { env: { PATH: scratch() } });
    expect(stdout).toMatch(/^missing +lldb-dap .*apt-get install lldb/m);
    expect(stdout).toMatch(/^missing +C compiler .*apt-get install gcc/m);
    expect(status).toBe(125);
  });

  test('passes its self-test here', async () => {
    const { status, stdout } = await runCli(['doctor', '--self-test']);
    expect(stdout).toMatch(/^ok +lldb-dap .*lldb version/m);
    expect(stdout.match(/^ok +zombie message, /gm), stdout).toHaveLength(HAS_PYTHON ? 3 : 2);
    expect(status, stdout).toBe(0);
  });
});
