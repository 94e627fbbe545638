// Swift programs under the toolchain's own lldb-dap.
import { execFile } from 'node:child_process';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { builtPathOf, runnablesOf } from '../../src/editor/debug/swift-package';
import { DapClient, LLDBS } from '../support/dap';
import { compile, lineOf, runForReport, scratch } from '../support/programs';
import { takeTourTwice } from '../support/tour';

const lldbDapPath = LLDBS[0].path();

function build(name: string) {
  const source = join(__dirname, name);
  return { source, program: compile(source) };
}

function expectThreeStacks({ findings }, source: string) {
  const lineIn = ({ frames }) => frames.find(({ file }) => file === source)?.line;
  expect(findings).toMatchObject([{ kind: 'use-after-free' }]);
  const [{ access, freed, allocated }] = findings;
  expect([access, freed, allocated].map(lineIn)).toEqual(['use', 'free', 'alloc'].map((mark) => lineOf(source, mark)));
}

test.each(['debugging/in-a-task.swift', 'cases/in-a-task.swift'])(
  'the finding in %s is a stop on its task, in an editor and under run',
  async (name) => {
    const { source, program } = build(name);
    const client = await new DapClient({ lldbDapPath }).start({ program });
    expect(await client.stopped()).toMatchObject({ findingIndex: 0, opened: { line: lineOf(source, 'use') } });
    expectThreeStacks(client.report, source);
    expect(await client.type('`thread backtrace')).toContain(`in-a-task.swift:${lineOf(source, 'use')}`);
    expect(client.output()).not.toMatch(/Traceback|SIGTRAP/);
    expectThreeStacks((await runForReport(['--lldb-dap-path', lldbDapPath], [program])).report, source);
  },
);

test("a healthy program's stops, variables and watches are those of lldb-dap alone", async () => {
  const tour = { breakpoints: ['first'], moves: ['next', 'stepIn', 'stepOut', 'next'] };
  const watches = ['name', 'basket.prices', 'basket.total() + 1'];
  const { ours, stock } = await takeTourTwice({ ...build('debugging/healthy.swift'), ...tour, watches }, lldbDapPath);
  expect(ours).toEqual(stock);
  expect(ours.stops[0]).toContain('name: "corner"');
});

// It builds the package.
test("a package's product and its tests are found, and each stops at its finding", { timeout: 600_000 }, async () => {
  const swiftPackage = { swift: 'swift', folder: scratch() };
  cpSync(join(__dirname, 'package'), swiftPackage.folder, { recursive: true });
  const path = join(swiftPackage.folder, 'Sources/Inbox/Account.swift');
  const runnables = await runnablesOf(swiftPackage);
  expect(runnables.map(({ label }) => label)).toEqual(['mail', 'Tests (XCTest)', 'Tests (Swift Testing)']);
  for (const runnable of runnables) {
    await promisify(execFile)('swift', runnable.build, { cwd: swiftPackage.folder });
    const program = await builtPathOf(runnable, swiftPackage);
    const args = runnable.label === 'mail' ? ['sign-out'] : runnable.args;
    const client = await new DapClient({ lldbDapPath }).start({ program, args });
    const opened = { source: { path }, line: lineOf(path, 'use') };
    expect(await client.stopped(), runnable.label).toMatchObject({ findingIndex: 0, opened });
    await client.ask('disconnect');
  }
});
