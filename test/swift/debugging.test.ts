// Swift programs under the toolchain's own lldb-dap.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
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

test("a package's product is found and built, and stops at its finding", async () => {
  const swiftPackage = { swift: 'swift', folder: scratch() };
  const source = join(swiftPackage.folder, 'Sources/main.swift');
  mkdirSync(join(source, '..'));
  writeFileSync(source, readFileSync(join(__dirname, 'cases/unowned-property.swift')));
  writeFileSync(
    join(swiftPackage.folder, 'Package.swift'),
    '// swift-tools-version:5.9\nimport PackageDescription\n' +
      'let package = Package(name: "Shop", targets: [.executableTarget(name: "shop", path: "Sources")])\n',
  );
  const [runnable, ...others] = await runnablesOf(swiftPackage);
  expect([runnable.label, others]).toEqual(['shop', []]);
  execFileSync('swift', runnable.build, { cwd: swiftPackage.folder });
  const client = await new DapClient({ lldbDapPath }).start({ program: await builtPathOf(runnable, swiftPackage) });
  expect(await client.stopped()).toMatchObject({ findingIndex: 0, opened: { line: lineOf(source, 'use') } });
});
