import { describe, expect, test } from 'vitest';
import { DapClient, LLDBS } from '../../support/dap';
import { compile, lineOf, writeSource } from '../../support/programs';
import { takeTourTwice } from '../../support/tour';
import { isRunning, PATIENTLY, sample } from './support';

const ordinary = sample('ordinary.c');
const toured = sample('toured.c');
const { source } = ordinary;

describe.each(LLDBS)('ordinary debugging with $name', ({ path }) => {
  const connect = () => new DapClient({ lldbDapPath: path() });

  test('breakpoints of each kind, steps, variables and the console work, and nothing of ours shows', async () => {
    const client = connect();
    const commands = { initCommands: ['expression 6 * 7'], stopCommands: ['frame variable argc'] };
    await client.start({ program: ordinary.program, ...commands }, async () => {
      expect((await client.breakAt(source, 'first')).breakpoints).toMatchObject([{ id: 1, verified: true }]);
      await client.ask('setFunctionBreakpoints', { breakpoints: [{ name: 'twice', condition: 'number == 21' }] });
    });
    let stop = await client.stopped();
    expect(stop).toMatchObject({ reason: 'breakpoint', opened: { line: lineOf(source, 'first') } });
    expect(client.bodies('continued')).toEqual([]);

    stop = await client.resume('stepIn', stop);
    expect(stop.frames[0].line, 'a step into malloc stays out of the runtime').toBe(lineOf(source, 'call'));
    stop = await client.resume('continue', stop);
    expect((await client.locals(stop.frames[0])).number.value).toBe('21');
    stop = await client.resume('stepOut', stop);
    const [main] = stop.frames;
    expect((await client.locals(main)).text.value).toMatch(/^0x[0-9a-f]+( "|$)/);
    expect(await client.type('`expression 6 * 7', main)).toContain('= 42');
    expect((await client.type('`breakpoint list')).match(/^\d+:/gm)).toEqual(['1:', '2:']);
    expect(await client.type('`help')).not.toMatch(/zombie/i);

    const globals = (await client.ask('scopes', { frameId: main.id })).scopes[1].variablesReference;
    await client.variables(globals);
    const info = await client.request('dataBreakpointInfo', { name: 'watched', variablesReference: globals });
    // Swift 6.0's lldb-dap has none.
    expect(info.success).toBe(Boolean(client.capabilities.supportsDataBreakpoints));
    if (info.success) {
      const { dataId } = info.body;
      // It is not waited for: virtual machines often have no working hardware watchpoints.
      const data = await client.ask('setDataBreakpoints', { breakpoints: [{ dataId, accessType: 'write' }] });
      expect(data.breakpoints).toMatchObject([{ verified: true }]);
      await client.ask('setDataBreakpoints', { breakpoints: [] });
    }

    await client.ask('continue', stop);
    expect(await client.next('exited')).toEqual({ exitCode: 7 });
    expect(client.report).toEqual({ schemaVersion: 1, findings: [], engine: 'runtime', coverage: expect.anything() });
    expect(client.output()).toMatch(/initCommands.*expression 6 \* 7.*= 42/s);
    expect(client.output().match(/frame variable argc/g)).toHaveLength(client.bodies('stopped').length);
    expect(client.output()).not.toMatch(/lldb.zombie|_zombie|process handle|stopCommands|Traceback/i);
  });

  test('stops, variables and watches are those of lldb-dap alone', async () => {
    const moves = ['next', 'stepIn', 'stepOut', 'next', 'next'];
    const watches = ['first->next->price', '*first', 'total(first) + 1', 'item->price'];
    const { ours, stock } = await takeTourTwice({ ...toured, breakpoints: ['first'], moves, watches }, path());
    expect(ours).toEqual(stock);
    expect(ours.stops[1]).toContain('total(first) + 1: 8');
  });

  test('a request that lldb-dap does not know fails, and debugging goes on', async () => {
    const client = await connect().start({ program: ordinary.program, stopOnEntry: true });
    const stop = await client.stopped();
    for (const command of ['noSuchRequest', 'loadedSources', 'terminate', 'constructor']) {
      expect(await client.request(command)).toMatchObject({ success: false });
    }
    const memory = await client.request('readMemory', {
      memoryReference: stop.frames[0].instructionPointerReference,
      count: 1,
    });
    expect(memory.success).toBe(Boolean(client.capabilities.supportsReadMemoryRequest));
    await client.ask('continue', stop);
    expect(await client.next('exited')).toEqual({ exitCode: 7 });
  });

  test("the user's environment and preloads are added to, in either form", async () => {
    const preloadSource = writeSource(
      'preload.c',
      '#include <stdlib.h>\n__attribute__((constructor)) void mark(void) { setenv("FROM_PRELOAD", "yes", 1); }',
    );
    const preload = compile(preloadSource, { flags: ['-shared', '-fPIC'] });
    for (const env of [{ GREETING: 'a=b c', LD_PRELOAD: preload }, ['GREETING=a=b c', `LD_PRELOAD=${preload}`]]) {
      const client = await connect().start({ program: ordinary.program, args: ['`id` "é"'], env });
      await client.next('exited');
      expect(client.output('stdout')).toContain('`id` "é"|a=b c|yes');
      expect(client.report.engine).toBe('runtime');
    }
  });

  test('a terminal gives standard input, and stopping ends the program in it', async () => {
    const client = await connect().start({
      program: ordinary.program,
      args: ['read'],
      runInTerminal: true,
      env: { GREETING: 'hi' },
    });
    client.terminal.stdin.write('typed\n');
    await client.next('exited');
    await expect.poll(() => client.terminalOutput, PATIENTLY).toBe('read|hi|(null)\ntyped\n');
    expect(client.report.engine).toBe('runtime');

    const waiting = await connect().start({ program: ordinary.program, args: ['wait'], console: 'integratedTerminal' });
    await waiting.ask('disconnect');
    expect(await waiting.exited).toBe(0);
    await expect.poll(() => isRunning(waiting.terminal.pid), PATIENTLY).toBe(false);
  });

  test('pause and restart work, and a restart keeps breakpoints and toggles', async () => {
    const client = connect();
    await client.start({ program: ordinary.program, args: ['wait'] }, () => client.breakAt(source, 'store'));
    const first = await client.stopped();
    await client.ask('lldbZombie/setToggles', { guard: 'off' });
    await client.ask('continue', first);
    await client.ask('pause', first);
    expect((await client.stopped()).frames.map(({ name }) => name).join()).toContain('main');

    await client.ask('restart', { arguments: { program: ordinary.program, args: ['wait'] } });
    const second = await client.stopped();
    expect(second.opened.line).toBe(lineOf(source, 'store'));
    expect(second.threadId).not.toBe(first.threadId);
    expect(await client.ask('lldbZombie/setToggles', {})).toMatchObject({ guard: 'off', zombies: true });
    const info = await client.ask('lldbZombie/addressInfo', { expression: 'text', frameId: second.opened.id });
    expect(info).toMatchObject({ state: 'live', size: 100 });
    expect(client.bodies('terminated')).toEqual([]);
  });
});
