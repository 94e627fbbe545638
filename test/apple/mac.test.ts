// What only a Mac can answer: the shared cache, signing, the App Sandbox, and Xcode's ways to start a program.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { expectExplained, readCase } from '../support/cases';
import { DapClient } from '../support/dap';
import { casePath, lineOf, ROOT, runCli, runForReport, runProgram, scratch, writeSource } from '../support/programs';

const MESSAGE = readCase(casePath('zombie-message.m'));
const PROCESSOR = process.arch === 'arm64' ? 'arm64' : 'x86_64';
const NO_DEBUGGER = ['--no-debugger'];

function build(source: string, { output = join(scratch(), 'Viewer'), sdk = 'macosx', flags = [] as string[] } = {}) {
  execFileSync('xcrun', [
    '--sdk',
    sdk,
    'clang',
    '-g',
    '-w',
    source,
    '-framework',
    'Foundation',
    '-o',
    output,
    ...flags,
  ]);
  return output;
}

function propertyList(entries: Record<string, string | true>) {
  const body = Object.entries(entries).map(
    ([key, value]) => `<key>${key}</key>${value === true ? '<true/>' : `<string>${value}</string>`}`,
  );
  return `<?xml version="1.0" encoding="UTF-8"?><plist version="1.0"><dict>${body.join('')}</dict></plist>`;
}

function app(sdk: 'macosx' | 'iphonesimulator', entitlements: string[], signingFlags: string[] = []) {
  const bundle = join(scratch(), 'Viewer.app');
  const [contents, executables] = sdk === 'macosx' ? ['Contents', 'Contents/MacOS'] : ['', ''];
  mkdirSync(join(bundle, executables), { recursive: true });
  const flags = sdk === 'macosx' ? [] : ['-target', `${PROCESSOR}-apple-ios15-simulator`];
  build(MESSAGE.path, { output: join(bundle, executables, 'Viewer'), sdk, flags });
  execFileSync('mv', [join(bundle, executables, 'Viewer.dSYM'), `${bundle}.dSYM`]);
  const about = { CFBundleExecutable: 'Viewer', CFBundleIdentifier: 'org.example.viewer', CFBundleName: 'Viewer' };
  const versions = { CFBundlePackageType: 'APPL', CFBundleVersion: '1', CFBundleShortVersionString: '1' };
  writeFileSync(join(bundle, contents, 'Info.plist'), propertyList({ ...about, ...versions }));
  const granted = Object.fromEntries(entitlements.map((name) => [`com.apple.security.${name}`, true as const]));
  const file = writeSource('Viewer.entitlements', propertyList(granted));
  execFileSync('codesign', ['--force', '--sign', '-', '--entitlements', file, ...signingFlags, bundle]);
  return bundle;
}

describe.each([
  ['under the debugger', []],
  ['with no debugger', NO_DEBUGGER],
])('%s', (_, flags) => {
  test('frames in the shared cache have names', async () => {
    const program = build(join(ROOT, 'test/arc/zombie-after-pool.m'), { flags: ['-fobjc-arc'] });
    const [{ freed }] = (await runForReport(flags, [program])).report.findings;
    expect(freed.frames.map((frame) => frame.function)).toContain('objc_autoreleasePoolPop');
  });

  test('an app in the App Sandbox is watched', async () => {
    const { report } = await runForReport(flags, [app('macosx', ['app-sandbox', 'get-task-allow'])]);
    expectExplained(MESSAGE, report.findings);
  });

  test('a hardened app with the two entitlements is watched', async () => {
    const entitlements = ['get-task-allow', 'cs.allow-dyld-environment-variables', 'cs.disable-library-validation'];
    const { report } = await runForReport(flags, [app('macosx', entitlements, ['--options', 'runtime'])]);
    expectExplained(MESSAGE, report.findings);
  });

  test("the system's own tools survive the library that they inherit", async () => {
    const source = `#include <unistd.h>
      int main(void) { return execl("/bin/echo", "echo", "alive", (char *)0); }`;
    const { status, stdout } = await runForReport(flags, [build(writeSource('parent.c', source))]);
    expect([status, stdout]).toEqual([0, 'alive\n']);
  });
});

test('a hardened app without them gets the breakpoint engine', async () => {
  const { report } = await runForReport([], [app('macosx', ['get-task-allow'], ['--options', 'runtime'])]);
  expect(report).toMatchObject({ engine: 'breakpoints', findings: [{ kind: 'zombie-message' }] });
});

test('a program for x86-64 is watched, which on Apple silicon is under Rosetta', async () => {
  const program = build(casePath('guard-write.c'), { flags: ['-arch', 'x86_64'] });
  expectExplained(readCase(casePath('guard-write.c')), (await runForReport(NO_DEBUGGER, [program])).report.findings);
});

test('an app is started in a Simulator, and stops at its mistake', async () => {
  const client = await new DapClient().start({ program: app('iphonesimulator', []) });
  expect((await client.stopped()).opened.line).toBe(lineOf(MESSAGE.path, 'use'));
  expectExplained(MESSAGE, client.report.findings);
});

test("the variables that SweetPad is given put the runtime in a program that we don't start", async () => {
  const lines = (await runCli(['env'])).stdout.trim().split('\n');
  const env = Object.fromEntries(lines.map((line) => line.split(/=(.*)/, 2)));
  expect((await runProgram(build(MESSAGE.path), [], { env, cwd: scratch() })).stderr).toContain(
    'Please send this file',
  );
});

describe('tests', () => {
  const expectTheirMistake = ({ status, report }) => {
    expect(report.findings).toMatchObject([{ className: 'Account', cause: 'not-retained' }]);
    expect(status).toBe(66);
  };
  function copyPackage() {
    const folder = scratch();
    cpSync(join(ROOT, 'test/swift/package'), folder, { recursive: true });
    return folder;
  }

  test('an .xctest bundle is a program', async () => {
    const cwd = copyPackage();
    execFileSync('swift', ['build', '--build-tests'], { cwd });
    const bundle = join(cwd, '.build/debug/InboxPackageTests.xctest');
    expectTheirMistake(await runForReport([], [bundle, '-XCTest', 'InboxTests.InboxTests/testSignedOut']));
  });

  test.each(['platform=macOS', 'platform=iOS Simulator,name=iPhone 16'])('xcodebuild on %s', async (destination) => {
    const cwd = copyPackage();
    const common = ['-scheme', 'Inbox-Package', '-destination', destination, '-derivedDataPath', scratch()];
    execFileSync('xcodebuild', ['build-for-testing', '-quiet', ...common], { cwd });
    const command = ['test-without-building', ...common, '-only-testing:InboxTests/InboxTests/testSignedOut'];
    expectTheirMistake(await runForReport(NO_DEBUGGER, ['xcodebuild', ...command], { cwd, timeout: 600_000 }));
  });
});
