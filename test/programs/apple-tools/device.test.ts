import { spawn } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { readConfiguration } from '../../../src/adapter/launch/configuration';
import { startOnDevice } from '../../../src/adapter/launch/device';
import { chooseEngine } from '../../../src/engines/choose';
import { bundle } from '../../support/apple-programs';
import { DapClient } from '../../support/dap';
import { sample } from '../adapter/support';
import { standIns } from './stand-ins';

const device = (name: string, identifier: string, platform = 'iOS', tunnelState = 'connected') => ({
  identifier,
  deviceProperties: { name },
  hardwareProperties: { platform },
  connectionProperties: { tunnelState },
});
const DEVICES = [
  device("Kim's iPhone", 'ONE'),
  device('Old', 'GONE', 'iOS', 'unavailable'),
  device('W', 'W', 'watchOS'),
];

function devicectl({ pid = 77, devices = DEVICES, failure = '' } = {}) {
  const result = JSON.stringify({ result: { devices, process: { processIdentifier: pid } } });
  const fail = failure && `[ "$3" = process ] && { printf '${failure}' >&2; exit 1; }`;
  return standIns({
    xcrun: `${fail}\nwhile [ "$1" != --json-output ]; do shift; done\ncat >"$2" <<'END'\n${result}\nEND`,
  });
}

const configure = (attributes = {}) =>
  readConfiguration('launch', { program: bundle('arm64-apple-ios15', 'Viewer', 'Info.plist'), ...attributes });

describe('on a device', () => {
  test("the app is installed and started stopped, and LLDB's device command attaches", async () => {
    const child = spawn(sample('ordinary.c').program, ['wait'], { stdio: 'ignore' });
    onTestFinished(() => void child.kill('SIGKILL'));
    const [tools, config] = [devicectl({ pid: child.pid }), configure({ args: ['-flag'] })];
    const attachCommands = await startOnDevice(config, { NSZombieEnabled: 'YES' }, tools.starter);
    expect(tools.calls().map((call) => call.replace(/--json-output\|[^|]+\|/, ''))).toEqual([
      'xcrun|devicectl|list|devices|',
      `xcrun|devicectl|device|install|app|--device|ONE|${config.program.bundle.path}|`,
      'xcrun|devicectl|device|process|launch|--device|ONE|--start-stopped|--terminate-existing|org.example.viewer|--|-flag|',
    ]);
    expect(tools.lastEnvironment()).toContain('DEVICECTL_CHILD_NSZombieEnabled=YES');

    // Only Xcode's LLDB has the command, so here it is made to stand for a local attach.
    const initCommands = [
      "command regex device 's/select .*ONE.*/version/' 's/process attach (.*)/process attach %1/'",
    ];
    const client = await new DapClient().start({ request: 'attach', initCommands, attachCommands });
    await client.next('lldbZombie/quarantine');
    expect(await client.next('process')).toMatchObject({ systemProcessId: child.pid });
    await client.ask('disconnect');
    expect(client.report.engine).toBe('breakpoints');
    expect(client.output()).not.toMatch(/error|time\.sleep/);
  });

  test('an app that embeds the runtime is watched by it, and any other by the breakpoint engine', () => {
    const config = configure();
    expect(chooseEngine(config)).toMatchObject({
      engine: 'breakpoints',
      note: expect.stringContaining('Link the runtime'),
    });
    mkdirSync(join(config.program.bundle.path, 'Frameworks'));
    writeFileSync(join(config.program.bundle.path, 'Frameworks/liblldb-zombie.dylib'), '');
    expect([chooseEngine(config), config.isRemote]).toEqual([{ engine: 'runtime' }, true]);
  });

  test.each([
    [{}, { devices: [] }, /no connected device for this app\. Connect one/],
    [{}, { devices: [...DEVICES, device('Pad', 'TWO')] }, /more than one.*Kim's iPhone \(ONE\).*Pad \(TWO\)/],
    [{ device: 'Old' }, {}, /no connected device named "Old"/],
    [
      {},
      { failure: 'ERROR: failed.\\n  The device is locked.' },
      /launch the app \(ERROR: failed\. The device is locked\)/,
    ],
  ])('%j with %j is refused with the fix', (attributes, answers, message) =>
    expect(startOnDevice(configure(attributes), {}, devicectl(answers).starter)).rejects.toThrow(message),
  );
});
