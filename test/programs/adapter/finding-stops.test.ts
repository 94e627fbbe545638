import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { DapClient, LLDBS } from '../../support/dap';
import { casePath, compile, lineOf, scratch, writeSource } from '../../support/programs';
import { PATIENTLY, sample } from './support';

const dangling = sample('dangling.m');
const faulting = sample('faulting.c');
const toggled = sample('toggled.c');

describe.each(LLDBS)('a finding with $name', ({ path }) => {
  const connect = () => new DapClient({ lldbDapPath: path() });

  test("is a stop at the user's line, with its stacks in the console and its locals by name", async () => {
    const client = await connect().start({ program: dangling.program });
    const stop = await client.stopped();
    const message = /^-\[Photo width\] was sent to a deallocated Photo/;
    expect(stop).toMatchObject({ reason: 'exception', findingIndex: 0, text: expect.stringMatching(message) });
    expect(stop.frames[0]).toMatchObject({ name: 'main', line: lineOf(dangling.source, 'use') });
    expect((await client.ask('exceptionInfo', stop)).description).toMatch(message);
    expect((await client.locals(stop.frames[0])).total.value).toBe('0');

    const order = client.events.map(({ event }) => event);
    expect(order.indexOf('lldbZombie/report')).toBeLessThan(order.indexOf('stopped'));
    for (const marker of ['use', 'free', 'alloc']) {
      expect(client.output()).toContain(`${dangling.source}:${lineOf(dangling.source, marker)}`);
    }
    const holders = client.report.findings[0].holders.map(({ name }) => name);
    expect(holders).toEqual([
      expect.stringMatching(/\bphoto\b.*main/),
      expect.stringMatching(/album\.pages\[1\].*viewer/),
    ]);
    expect(client.bodies('lldbZombie/quarantine').at(-1).zombies).toContainEqual(
      expect.objectContaining({ className: 'Photo', count: 1 }),
    );

    const page = await client.ask('stackTrace', { threadId: stop.threadId, startFrame: 1, levels: 1 });
    expect(page.stackFrames).toEqual([stop.frames[1]]);
    await client.ask('continue', stop);
    await client.next('exited');
    expect(client.report.findings).toHaveLength(1);
    expect(client.output('stdout')).not.toContain('total');
  });

  test('stops a step over its line, after a breakpoint on that line, and the runtime never shows', async () => {
    const client = connect();
    await client.start({ program: dangling.program }, () => client.breakAt(dangling.source, 'dealloc', 'use'));
    let stop = await client.stopped();
    expect(stop.frames.map(({ name }) => name).join()).toMatch(/Photo.*dealloc.*main/);
    const all = await client.type('`thread backtrace', stop.frames[0]);
    const hidden = [...all.matchAll(/(0x\w+) liblldb-zombie\.so/g)].map(([, pc]) => BigInt(pc));
    expect(hidden.length).toBeGreaterThan(0);
    for (const frame of stop.frames) expect(hidden).not.toContain(BigInt(frame.instructionPointerReference));
    while (stop.frames[0].name !== 'main') {
      stop = await client.resume('stepOut', stop);
      expect(await client.type('`thread backtrace --count 1', stop.frames[0])).not.toContain('liblldb-zombie');
    }

    stop = await client.resume('continue', stop);
    expect(stop).toMatchObject({ reason: 'breakpoint', opened: { line: lineOf(dangling.source, 'use') } });
    stop = await client.resume('next', stop);
    expect(stop).toMatchObject({ reason: 'exception', findingIndex: 0 });
    expect(stop.frames[0].line).toBe(lineOf(dangling.source, 'use'));
  });

  test('from a fault stops a step, even with a breakpoint on the faulting instruction', async () => {
    const client = connect();
    await client.start({ program: faulting.program }, () => client.breakAt(faulting.source, 'use'));
    const stop = await client.resume('next', await client.stopped());
    expect(stop).toMatchObject({ reason: 'exception', findingIndex: 0 });
    expect(stop.frames[0].line).toBe(lineOf(faulting.source, 'use'));

    await client.ask('restart');
    const again = await client.stopped();
    await client.type(`\`breakpoint set --address ${stop.frames[0].instructionPointerReference}`);
    const atInstruction = await client.resume('continue', again);
    expect(atInstruction.reason).toBe('breakpoint');
    expect(await client.resume('continue', atInstruction)).toMatchObject({ reason: 'exception', findingIndex: 0 });
  });

  test('under keepGoing is counted, and a step over it ends on the next line', async () => {
    const client = connect();
    await client.start({ program: dangling.program, keepGoing: true }, () => client.breakAt(dangling.source, 'use'));
    const stop = await client.resume('next', await client.stopped());
    expect(stop).toMatchObject({ reason: 'step', opened: { line: lineOf(dangling.source, 'repeat') } });
    await client.ask('continue', stop);
    expect(await client.next('exited')).toEqual({ exitCode: 0 });
    expect(client.output('stdout')).toContain('total 0');
    expect(client.report.findings).toMatchObject([
      { selector: 'width', count: 1 },
      { selector: 'hash', count: 3 },
    ]);
    expect(client.output().match(/Photo hash\] was sent/g)).toHaveLength(1);
  });

  test('that no runtime caught is still a finding', async () => {
    const source = casePath('crash-null.c');
    const client = await connect().start({
      program: compile(source, { flags: ['-fsanitize=address'], compiler: 'gcc' }),
    });
    expect(await client.stopped()).toMatchObject({ findingIndex: 0, opened: { line: lineOf(source, 'use') } });
    expect(client.report.findings).toMatchObject([{ kind: 'crash', exception: { signal: 'SIGSEGV' } }]);
    expect(client.output()).toContain('built with AddressSanitizer');
  });
});

describe('a finding', () => {
  test("inside a library opens the user's line", async () => {
    const client = await new DapClient().start({ program: faulting.program, args: ['library'] });
    const { frames, opened } = await client.stopped();
    expect(frames[0].name).not.toBe('main');
    expect(opened).toMatchObject({ name: 'main', line: lineOf(faulting.source, 'library') });
  });

  test('from a fault under keepGoing lets a step over it end on the next line', async () => {
    const client = new DapClient();
    await client.start({ program: faulting.program, keepGoing: true }, () => client.breakAt(faulting.source, 'use'));
    const stop = await client.resume('next', await client.stopped());
    expect(stop).toMatchObject({ reason: 'step', opened: { line: lineOf(faulting.source, 'after') } });
  });

  test('that is suppressed does not stop, and the program goes on to the next', async () => {
    const suppressions = writeSource('known.txt', 'class:Photo selector:width\n');
    const client = await new DapClient().start({ program: dangling.program, suppressions });
    expect((await client.stopped()).opened.line).toBe(lineOf(dangling.source, 'repeat'));
    expect(client.report).toMatchObject({ suppressed: 1, findings: [{ selector: 'hash' }] });
  });

  test('that cannot be passed stops even under keepGoing', async () => {
    const client = await new DapClient().start({ program: compile(casePath('crash-null.c')), keepGoing: true });
    expect(await client.stopped()).toMatchObject({ reason: 'exception', findingIndex: 0 });
  });

  test('follows sourceMap', async () => {
    const folder = scratch();
    const moved = join(folder, 'faulting.c');
    copyFileSync(faulting.source, moved);
    const program = compile(faulting.source, { flags: [`-ffile-prefix-map=${__dirname}=/built/here`] });
    const client = await new DapClient().start({ program, sourceMap: { '/built/here': folder } });
    expect((await client.stopped()).opened.source.path).toBe(moved);
    expect(client.report.findings[0].freed.frames[0]).toMatchObject({ file: moved, line: lineOf(moved, 'free') });
  });
});

test('a toggle changes the running program at once, and a bad one is refused', async () => {
  const client = await new DapClient().start({ program: toggled.program, runInTerminal: true, guard: 'off' });
  const expectNext = async (output: string) => {
    client.terminal.stdin.write('\n');
    await expect.poll(() => client.terminalOutput, PATIENTLY).toBe(output);
  };
  await expectNext('55\n');
  expect(await client.ask('lldbZombie/setToggles', { scribble: 'off' })).toMatchObject({
    scribble: 'off',
    guard: 'off',
  });
  await expectNext('55\n01\n');
  expect((await client.next('lldbZombie/quarantine')).budgetBytes).toBeGreaterThan(0);
  await expect(client.ask('lldbZombie/setToggles', { guard: 'most' })).rejects.toThrow('one of auto, all, off');
  await expect(client.type('zombie info 0x1000')).rejects.toThrow('must be stopped');

  await client.ask('lldbZombie/setToggles', { guard: 'all' });
  client.terminal.stdin.write('\n');
  expect(await client.stopped()).toMatchObject({ findingIndex: 0 });
});
