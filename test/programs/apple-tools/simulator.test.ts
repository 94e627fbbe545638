import { spawn } from 'node:child_process';
import { describe, expect, onTestFinished, test } from 'vitest';
import { readConfiguration } from '../../../src/adapter/launch/configuration';
import { waitingAppArguments } from '../../../src/adapter/launch/lldb-arguments';
import { startInSimulator } from '../../../src/adapter/launch/simulator';
import { bundle, machO } from '../../support/apple-programs';
import { DapClient } from '../../support/dap';
import { PATIENTLY, sample } from '../adapter/support';
import { standIns } from './stand-ins';

const device = (name: string, udid: string, state = 'Shutdown') => ({ name, udid, state, isAvailable: true });
const runtime = (name: string) => `com.apple.CoreSimulator.SimRuntime.${name}`;
const DEVICES = {
  [runtime('iOS-9-3')]: [device('iPhone 6', 'OLD')],
  [runtime('iOS-18-2')]: [device('iPad Air', 'PAD'), device('iPhone 16', 'PHONE')],
  [runtime('tvOS-18-2')]: [device('Apple TV', 'TV', 'Booted')],
  [runtime('xrOS-2-2')]: [device('Apple Vision Pro', 'VISION')],
};
const LAUNCH = 'printf "org.example.viewer: 4242\\r\\nhello\\r\\n"; echo logged >&2; exec sleep 60';

const simctl = (steps: Record<string, string> = {}) => {
  const all = { list: `echo '${JSON.stringify({ devices: DEVICES })}'`, launch: LAUNCH, ...steps };
  const cases = Object.entries(all).map(([name, body]) => `${name}) ${body};;`);
  return standIns({ xcrun: `case $2 in ${cases.join('\n')} esac`, open: '' });
};

const configure = (attributes = {}, target = 'arm64-apple-ios15-simulator') =>
  readConfiguration('launch', { program: bundle(target, 'Viewer', 'Info.plist'), ...attributes });

async function start(config, tools, env = {}) {
  const app = await startInSimulator(config, env, tools.starter);
  onTestFinished(app.release);
  return app;
}

describe('in a Simulator', () => {
  test('the device is booted, and the app installed, started with its environment, shown and attached to', async () => {
    const [tools, config] = [simctl(), configure({ args: ['a b'], env: { MODE: 'test' } })];
    const { pid } = await start(config, tools, { DYLD_INSERT_LIBRARIES: '/z.dylib' });
    expect(tools.calls().slice(0, 4)).toEqual([
      'xcrun|simctl|list|--json|devices|',
      'xcrun|simctl|bootstatus|PHONE|-b|',
      `xcrun|simctl|install|PHONE|${config.program.bundle.path}|`,
      'xcrun|simctl|launch|--console-pty|--wait-for-debugger|--terminate-running-process|PHONE|org.example.viewer|a b|',
    ]);
    expect(tools.lastEnvironment()).toEqual(
      expect.arrayContaining(['SIMCTL_CHILD_DYLD_INSERT_LIBRARIES=/z.dylib', 'SIMCTL_CHILD_MODE=test']),
    );
    const shown = { stdout: 'hello\r\n', stderr: 'logged\n', progress: ['Booting iPhone 16'] };
    await expect.poll(() => tools.written, PATIENTLY).toEqual(shown);
    const attach = JSON.parse(JSON.stringify(waitingAppArguments(config, {}, { pid })));
    expect(attach).toMatchObject({ pid: 4242, program: config.program.path });
    expect(attach).not.toHaveProperty('env');
  });

  test.each([
    ['arm64-apple-tvos15-simulator', {}, 'tvos', ['install|TV']],
    ['arm64-apple-xros1-simulator', {}, 'visionos', ['bootstatus|VISION', 'install|VISION']],
    ['arm64-apple-ios15-simulator', { simulator: 'iPad Air' }, undefined, ['bootstatus|PAD', 'install|PAD']],
  ])('an app for %s with %j gets its own kind of device', async (target, attributes, family, steps) => {
    const [tools, config] = [simctl(), configure(attributes, target)];
    await start(config, tools);
    expect(config.platform.family).toBe(family);
    expect(
      tools
        .calls()
        .join('\n')
        .match(/(?:bootstatus|install)\|\w+/g),
    ).toEqual(steps);
  });

  test("an editor sees the app's output, and is told that there is no restart", async () => {
    const app = spawn(sample('ordinary.c').program, ['wait'], { stdio: 'ignore' });
    onTestFinished(() => void app.kill('SIGKILL'));
    const client = new DapClient(simctl({ launch: LAUNCH.replace('4242', String(app.pid)) }));
    await client.initialize();
    const program = bundle('arm64-apple-ios15-simulator', 'Viewer', 'Info.plist');
    void client.request('launch', { program, engine: 'breakpoints' });
    await client.next('capabilities', ({ capabilities }) => capabilities.supportsRestartRequest === false);
    await client.next('output', ({ category, output }) => category === 'stdout' && output.includes('hello'));
    expect(client.bodies('progressStart')).toMatchObject([{ title: 'Booting iPhone 16' }]);
  });

  test('launchd names the process if simctl holds that line back', async () => {
    const spawn = 'printf "7\\t0\\tUIKitApplication:org.other[a]\\n99\\t0\\tUIKitApplication:org.example.viewer[b]\\n"';
    expect((await start(configure(), simctl({ launch: 'exec sleep 60', spawn }))).pid).toBe(99);
  });

  test.each(['install', 'launch'])('a failure to %s keeps every line of its reason', async (step) => {
    const reason =
      'An error was encountered (domain=IXErrorDomain, code=2):\\nUnderlying error:\\n\\tMissing bundle ID.\\n';
    await expect(start(configure(), simctl({ [step]: `printf '${reason}' >&2; exit 2` }))).rejects.toThrow(
      `simctl could not ${step} the app (An error was encountered (domain=IXErrorDomain, code=2): Underlying error: Missing bundle ID).`,
    );
  });

  test('no such device, no such system or no bundle is refused with the fix', async () => {
    const refusal = (config) => expect(start(config, simctl())).rejects;
    await refusal(configure({ simulator: 'Apple TV' })).toThrow('one of: iPad Air, iPhone 16, iPhone 6.');
    await refusal(configure({}, 'arm64-apple-watchos8-simulator')).toThrow('xcodebuild -downloadPlatform watchOS');
    const bare = readConfiguration('launch', { program: machO('arm64-apple-ios15-simulator') });
    await refusal(bare).toThrow('Give the .app folder');
  });
});
