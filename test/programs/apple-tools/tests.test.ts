// Xcode's tests: a bundle as the program, and xcodebuild. A Linux program stands for the tests.
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { buildRuntime } from '../../../src/engines/runtime/build';
import { DapClient } from '../../support/dap';
import { casePath, compile, lineOf, runCli, runForReport, scratch } from '../../support/programs';
import { standIns } from './stand-ins';

const source = casePath('free-twice.c');

describe('an .xctest bundle as the program', () => {
  function testBundle(inside = 'Contents/MacOS') {
    const bundle = join(scratch(), 'My Tests.xctest');
    mkdirSync(join(bundle, inside), { recursive: true });
    compile(source, { output: join(bundle, inside, 'Tests') });
    return bundle;
  }
  const xctest = () => standIns({ xctest: 'for last; do :; done; exec "$last/Contents/MacOS/Tests"' });

  test('is run by xctest, after its arguments', async () => {
    const [tools, bundle] = [xctest(), testBundle()];
    const { report } = await runForReport(['--no-debugger'], [bundle, '-XCTest', 'A/b'], tools);
    expect(report.findings).toMatchObject([{ kind: 'double-free' }]);
    expect(tools.calls()).toEqual([`xctest|-XCTest|A/b|${bundle}|`]);
  });

  test('stops at its finding in an editor', async () => {
    const initCommands = ['settings set target.process.stop-on-exec false'];
    const client = await new DapClient(xctest()).start({ program: testBundle(), initCommands });
    expect(await client.stopped()).toMatchObject({ findingIndex: 0, opened: { line: lineOf(source, 'use') } });
  });

  test('is refused with the fix where there is no xctest, or it is for a Simulator', async () => {
    expect((await runCli(['run', testBundle()])).stderr).toMatch(/xctest was not found\. Install Xcode/);
    expect((await runCli(['run', testBundle('.')], xctest())).stderr).toMatch(/Simulator.*xcodebuild test/);
  });
});

describe('xcodebuild test', () => {
  const RUNNER = `inserted=$(echo "$TEST_RUNNER_DYLD_INSERT_LIBRARIES" | sed s/__CURRENT_VALUE__://)
    env -i LD_PRELOAD="$inserted" LLDB_ZOMBIE_SESSION="$TEST_RUNNER_LLDB_ZOMBIE_SESSION" \
      LLDB_ZOMBIE_OPTIONS="$TEST_RUNNER_LLDB_ZOMBIE_OPTIONS"`;
  const TV = ['-destination', 'platform=tvOS Simulator,name=Apple TV'];

  /** Its compiler gives this machine's runtime. */
  async function xcode(xcodebuild: string) {
    const library = await buildRuntime({ platform: { os: 'linux' } });
    const xcrun = `while [ "$1" != -o ]; do shift; done; cp '${library}' "$2"`;
    const tools = standIns({ clang: '', codesign: '', xcrun, xcodebuild });
    return { ...tools, env: { ...tools.env, LLDB_ZOMBIE_CACHE: scratch() } };
  }

  test.each([[['--no-debugger']], [[]]])(
    "with %j, watches the test runner with its platform's runtime",
    async (flags) => {
      const tools = await xcode(`${RUNNER} '${compile(source)}'; exit 65`);
      const { status, report } = await runForReport(flags, ['xcodebuild', 'test', ...TV], tools);
      expect([status, report.findings]).toMatchObject([66, [{ kind: 'double-free' }]]);
      expect(tools.calls()[0]).toMatch(/^xcrun\|--sdk\|appletvsimulator\|/);
      const variables = tools.lastEnvironment().join('\n');
      expect(variables).toMatch(/^TEST_RUNNER_DYLD_INSERT_LIBRARIES=__CURRENT_VALUE__:\/.*liblldb-zombie\.dylib$/m);
      expect(variables).not.toMatch(/^(DYLD_INSERT_LIBRARIES|LD_PRELOAD)=/m);
    },
  );

  test.each([
    ['tests that pass', `${RUNNER} /bin/true`, TV, 0, /[Nn]o findings/],
    ['a build that fails', 'exit 65', TV, 65, /No test process had the runtime/],
    ['tests that never had the runtime', '', TV, 125, /nothing was watched.*ENABLE_HARDENED_RUNTIME/],
    ['no platform', '', ['-destination', 'id=1234'], 125, /does not say which platform.*platform=macOS/],
    ['two platforms', '', [...TV, '-destination', 'platform=macOS'], 125, /more than one platform/],
    ['a device', '', ['-sdk', 'iphoneos'], 125, /on a device.*link the runtime/],
  ])('with %s', async (_, script, args, status, message) => {
    const result = await runCli(['run', '--no-debugger', '--', 'xcodebuild', 'test', ...args], await xcode(script));
    expect([result.status, result.stderr]).toEqual([status, expect.stringMatching(message)]);
  });
});
