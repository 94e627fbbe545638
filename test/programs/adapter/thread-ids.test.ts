// LLDB's id of a thread need not be the kernel's. A filter in front of lldb-dap makes it so here.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { DapClient, LLDBS } from '../../support/dap';
import { lineOf } from '../../support/programs';
import { sample } from './support';

const faulting = sample('faulting.c');
const { source } = faulting;

// It also shows that an adapter can be named with arguments, as `xcrun lldb-dap` is.
const renumbered = () => ({
  lldbDapPath: process.execPath,
  lldbDapArgs: [join(__dirname, 'renumber-threads.mjs'), LLDBS[0].path()],
});

test("a finding is on its thread when LLDB's ids are not the kernel's", async () => {
  const client = await new DapClient().start({ program: faulting.program, ...renumbered() });
  const stop = await client.stopped();
  expect(stop).toMatchObject({ findingIndex: 0, opened: { line: lineOf(source, 'use') } });
  expect(stop.threadId).toBeGreaterThan(2 ** 32);
});

test('so is one that ends a step', async () => {
  const client = new DapClient();
  await client.start({ program: faulting.program, ...renumbered() }, () => client.breakAt(source, 'use'));
  expect(await client.resume('next', await client.stopped())).toMatchObject({ findingIndex: 0 });
});
