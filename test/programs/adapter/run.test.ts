import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdirSync, readFileSync } from 'node:fs';
import { constants } from 'node:os';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { IS_SWIFT_TOOLCHAIN, LLDBS } from '../../support/dap';
import { casePath, CLI, compile, runCli, runForReport, runProgram, scratch, writeSource } from '../../support/programs';
import { descendantsOf, isRunning, nameOfProcess, PATIENTLY, sample } from './support';

const signals = sample('signals.c');
const faulting = sample('faulting.c');
const numbers = (...names: string[]) => names.map((name) => String(constants.signals[name]));

/** Runs a line of shell in which `zombie` is `lldb-zombie run --output /dev/null --`. */
const shell = (line: string, ...args: string[]) =>
  runProgram('sh', ['-c', `zombie() { "$NODE" "$CLI" run --output /dev/null -- "$@"; }; ${line}`, 'sh', ...args], {
    env: { NODE: process.execPath, CLI },
  });

async function startWaiting(how = 'wait') {
  const tool = spawn(process.execPath, [CLI, 'run', '--', signals.program, how]);
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) tool[name].on('data', (data) => (output[name] += data));
  await expect.poll(() => output.stdout, PATIENTLY).toMatch(/^\d+\n/);
  return { tool, output, closed: once(tool, 'close'), started: descendantsOf(tool.pid) };
}

describe.each(LLDBS)('run with $name', ({ path }) => {
  const flags = () => ['--lldb-dap-path', path()];

  test('prints a finding on standard error and exits 66', async () => {
    const { status, stdout, stderr } = await runCli(['run', ...flags(), '--', compile(casePath('zombie-message.m'))]);
    expect([status, stdout]).toEqual([66, '']);
    expect(stderr).toMatch(/^-\[People age\] was sent to a deallocated People/);
    expect(stderr).not.toContain('\x1b');
  });

  test('lets the program handle its own signals', async () => {
    const args = [
      'catch',
      ...numbers('SIGINT', 'SIGTRAP', 'SIGSEGV', 'SIGABRT', 'SIGPIPE', 'SIGTSTP', 'SIGALRM'),
      '40',
    ];
    const { stdout, status, report } = await runForReport(flags(), [signals.program, ...args]);
    expect([stdout, status, report.findings]).toEqual([(await runProgram(signals.program, args)).stdout, 0, []]);
  });

  test("reports a child's finding, after an exec", async () => {
    const { status, report } = await runForReport(flags(), ['env', 'sh', '-c', '"$0"; exit 0', faulting.program]);
    expect(status).toBe(66);
    expect(report.findings).toMatchObject([{ kind: 'use-after-free', process: { name: 'faulting' } }]);
  });
});

describe('under run, the program', () => {
  test('has its pipes byte for byte', async () => {
    const input = Buffer.from(Array.from({ length: 300_000 }, (_, index) => (index * 7) % 256));
    expect((await runCli(['run', '--', 'cat'], { input })).bytes.equals(input)).toBe(true);
  });

  test('has its files, where they stand, and leaves the input that it does not read', async () => {
    const [input, output] = [writeSource('input', 'one\ntwo\n'), join(scratch(), 'output')];
    await shell(
      `{ echo before; zombie sh -c 'read line; echo $line; echo error >&2'; cat; } <"$1" >"$2" 2>&1`,
      input,
      output,
    );
    expect(readFileSync(output, 'utf8')).toBe('before\none\nerror\ntwo\n');
  });

  test('has its terminal, and Ctrl-C there reaches it once', async () => {
    const script = `trap 'echo caught; got=1' INT; test -t 0 -a -t 1 && echo ready
      until test "$got"; do :; done; read line </dev/tty; echo "got $line"; exit 3`;
    const env = { ...process.env, SHELL: '/bin/sh', NODE: process.execPath, CLI, SCRIPT: script };
    const terminal = spawn('script', ['-qec', 'exec "$NODE" "$CLI" run -- sh -c "$SCRIPT"', '/dev/null'], { env });
    const closed = once(terminal, 'close');
    let stdout = '';
    terminal.stdout.on('data', (data) => (stdout += data));
    for (const [prompt, keys] of Object.entries({ ready: '\x03', caught: 'typed\n' })) {
      await expect.poll(() => stdout, PATIENTLY).toContain(prompt);
      terminal.stdin.write(keys);
    }
    const [status] = await closed;
    expect(stdout.match(/caught/g)).toHaveLength(1);
    expect([status, stdout]).toEqual([3, expect.stringContaining('got typed')]);
  });

  test('gets its arguments and its name as they were typed', async () => {
    const args = ['--help', '-h', '', '--', '--comm-file', 'a b', `"'\`id\` $HOME é:\n`];
    const { stdout } = await runCli(['run', '--', 'sh', '-c', `tr '\\0' '|' </proc/$$/cmdline`, ...args]);
    expect(stdout).toBe(['sh', '-c', `tr '\\0' '|' </proc/$$/cmdline`, ...args, ''].join('|'));
  });

  test('may be a script, and keeps its exit code', async () => {
    const script = writeSource('my script', '#!/bin/sh -e\necho "$0 $1"\nexit 200\n');
    chmodSync(script, 0o755);
    expect(await runCli(['run', script, '--format'])).toMatchObject({ status: 200, stdout: `${script} --format\n` });
  });

  test.each([...numbers('SIGKILL'), '40'])('dies of signal %s as it does alone', async (signal) => {
    const { status, report } = await runForReport([], [signals.program, 'die', signal]);
    expect([status, report.findings]).toEqual([128 + Number(signal), []]);
  });

  test('dies of its own SIGTRAP, which is a crash', async () => {
    const { stdout, report } = await runForReport([], [signals.program, 'die', ...numbers('SIGTRAP')]);
    expect([stdout, report.findings]).toMatchObject(['', [{ kind: 'crash', exception: { signal: 'SIGTRAP' } }]]);
  });

  test('has each finding counted when its threads fault at once', async () => {
    const { stdout, report } = await runForReport(['--keep-going'], [sample('threads.c').program]);
    expect([stdout, report.findings.map(({ count }) => count)]).toEqual(['done\n', [4, 4]]);
  });

  test('stays suspended until it is continued', async () => {
    expect((await runCli(['run', '--', signals.program, 'suspend'])).stdout).toBe('continuing it\ndone\n');
  });

  test('gets the signals that the command is sent, and an interrupt ends it and LLDB', async () => {
    const { tool, output, closed, started } = await startWaiting();
    tool.kill('SIGUSR1');
    await expect.poll(() => output.stdout, PATIENTLY).toContain(`caught ${constants.signals.SIGUSR1}`);
    tool.kill('SIGINT');
    expect(await closed).toEqual([130, null]);
    await expect.poll(() => started.filter(isRunning), PATIENTLY).toEqual([]);
  });

  test('can be ended after an exec from a second thread, at which LLDB hangs', async () => {
    const { tool, output, closed, started } = await startWaiting('exec');
    await expect
      .poll(() => readFileSync(`/proc/${parseInt(output.stdout)}/cmdline`, 'utf8'), PATIENTLY)
      .toContain('wait');
    tool.kill('SIGTERM');
    expect(await closed).toEqual([143, null]);
    await expect.poll(() => started.filter(isRunning), PATIENTLY).toEqual([]);
  });

  test('is ended, with a message, when lldb-dap dies', async () => {
    const { output, closed, started } = await startWaiting();
    process.kill(
      started.find((pid) => nameOfProcess(pid).startsWith('lldb-dap')),
      'SIGKILL',
    );
    expect(await closed).toEqual([125, null]);
    expect(output.stderr).toMatch(/^lldb-zombie: lldb-dap ended unexpectedly\..*doctor.*\n$/);
    await expect.poll(() => started.filter(isRunning), PATIENTLY).toEqual([]);
  });

  test('may have any characters in its path, and no debug information', async () => {
    const folder = join(scratch(), `a "b" 'c': \`id\` $d 日本`);
    mkdirSync(folder);
    const program = compile(faulting.source, { output: join(folder, `p "q" \`id\` \\ é`), flags: ['-g0'] });
    const { report } = await runForReport([], [program]);
    expect(report).toMatchObject({
      engine: 'runtime',
      findings: [{ access: { frames: { 0: { function: 'main' } } } }],
    });
    expect(JSON.stringify(report)).toContain('-g');
  });

  test('goes on past a suppressed finding', async () => {
    const known = writeSource('known.txt', 'kind:use-after-free function:main\n');
    const result = await runForReport(['--suppressions', known], [faulting.program]);
    expect(result).toMatchObject({ status: 0, stdout: 'went on\n', report: { findings: [], suppressed: 1 } });
  });

  test('runs without the runtime when it has AddressSanitizer, and says so', async () => {
    // The Swift rig has only GCC's.
    const compiler = IS_SWIFT_TOOLCHAIN ? 'gcc' : undefined;
    const program = compile(signals.source, { flags: ['-fsanitize=address'], compiler });
    const { status, stdout, stderr } = await runCli(['run', '--', program, 'die']);
    expect([status, stdout, stderr]).toEqual([0, 'done\n', expect.stringContaining('built with AddressSanitizer')]);
  });
});
