import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { basename, join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { convert } from '../../../src/editor/debug/convert';
import { DapClient, hasPython, LLDBS } from '../../support/dap';
import { compile, scratch } from '../../support/programs';
import { descendantsOf, isRunning, nameOfProcess, PATIENTLY, sample, serveGdbRemote } from './support';

const ordinary = sample('ordinary.c');
const HAS_PYTHON = hasPython();

/** With a name that no other process has. */
const uniqueProgram = (mark: string) =>
  compile(ordinary.source, { output: join(scratch(), `${mark}'\`${process.pid}`) });

function startWaiting(program: string) {
  const child = spawn(program, ['wait'], { stdio: 'ignore' });
  onTestFinished(() => void child.kill('SIGKILL'));
  return child;
}

/** Lets it out of its loop and detaches: it must then end as it does alone. */
async function expectHealthyAfterDetach(client: DapClient, child) {
  const ended = once(child, 'exit');
  const [thread] = (await client.ask('threads')).threads;
  await client.ask('pause', { threadId: thread.id });
  const { frames } = await client.stopped();
  await client.type(
    '`expression waiting = 0',
    frames.find(({ name }) => name === 'main'),
  );
  await client.ask('disconnect');
  expect(await ended).toEqual([7, null]);
  expect(client.report.engine).toBe(HAS_PYTHON ? 'breakpoints' : undefined);
  expect(client.output().match(/needs LLDB's Python/g) ?? []).toHaveLength(HAS_PYTHON ? 0 : 1);
}

describe.each(LLDBS)('attaching with $name', ({ path }) => {
  const connect = () => new DapClient({ lldbDapPath: path() });

  test('by process id, and detaching while it runs', async () => {
    const child = startWaiting(ordinary.program);
    const client = await connect().start({ request: 'attach', pid: String(child.pid) });
    await (HAS_PYTHON
      ? client.next('lldbZombie/quarantine')
      : client.next('output', ({ output }) => /Python/.test(output)));
    await client.ask('disconnect');
    expect(client.bodies('stopped')).toEqual([]);
    await expectHealthyAfterDetach(await connect().start({ request: 'attach', pid: child.pid }), child);
  });

  test('by name', async () => {
    const program = uniqueProgram('a');
    const child = startWaiting(program);
    const client = await connect().start({ request: 'attach', program: basename(program) });
    await expectHealthyAfterDetach(client, child);
    expect(client.output()).not.toContain('process attach');
  });

  test("by waiting, to a process that is there already, as CodeLLDB's configurations do", async () => {
    const program = uniqueProgram('c');
    const child = startWaiting(program);
    const client = await connect().start(convert('lldb', { request: 'attach', program, waitFor: true }).attributes);
    expect(await client.next('process')).toMatchObject({ systemProcessId: child.pid });
  });

  test('through gdb-remote', async () => {
    const remote = await serveGdbRemote(ordinary.program);
    const client = connect();
    await client.start({ request: 'attach', program: ordinary.program, ...remote }, () =>
      client.breakAt(ordinary.source, 'twice'),
    );
    const stop = await client.stopped();
    expect(stop.frames[0].name).toBe('twice');
    await client.ask('continue', stop);
    expect(await client.next('exited')).toEqual({ exitCode: 7 });
  });
});

describe('attaching', () => {
  test('to the next process of a name', async () => {
    const program = uniqueProgram('w');
    const client = new DapClient();
    const attached = client.start({ request: 'attach', program, waitFor: true });
    // LLDB passes over processes that were there before it began to wait, and does not say when that is.
    const timer = setInterval(() => startWaiting(program), 500);
    await attached.finally(() => clearInterval(timer));
    expect(nameOfProcess((await client.next('process')).systemProcessId)).toBe(basename(program));
  });

  test('can be given up while it waits, leaving nothing behind', async () => {
    const client = new DapClient();
    await client.initialize();
    void client.request('attach', { program: `never-${process.pid}`, waitFor: true });
    await expect.poll(() => descendantsOf(client.adapter.pid).length, PATIENTLY).toBe(2);
    const started = descendantsOf(client.adapter.pid);
    await client.ask('disconnect');
    await expect.poll(() => started.filter(isRunning), PATIENTLY).toEqual([]);
  });
});

test.each([
  [{}, /does not say what to attach to.*Give pid/],
  [{ pid: 'abc' }, /pid cannot be "abc"/],
  [{ 'gdb-remote-port': 1, 'gdb-remote-hostname': '`id`' }, /gdb-remote-hostname cannot be/],
  [{ pid: 2 ** 31 - 1 }, /could not attach to the program.*running/],
])('an attach to %j is refused with the fix', async (attributes, message) => {
  await expect(new DapClient().start({ request: 'attach', ...attributes })).rejects.toThrow(message);
});

test('a launched program can be restarted in its terminal, and runs on after a detach', async () => {
  const client = new DapClient();
  const configuration = { program: ordinary.program, args: ['read'], runInTerminal: true };
  await client.start({ ...configuration, engine: HAS_PYTHON ? 'breakpoints' : 'auto' }, () =>
    client.breakAt(ordinary.source, 'store'),
  );
  await client.stopped();
  await client.ask('restart', { arguments: configuration });
  expect((await client.stopped()).frames[0].name).toBe('main');
  await client.ask('disconnect', { terminateDebuggee: false });
  expect(client.report.engine).toBe('runtime');
  client.terminal.stdin.end('typed\n');
  expect(await once(client.terminal, 'close')).toEqual([7, null]);
});
