// Starts an app on a device with devicectl, for LLDB's `device` command to attach to. It has never met either.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { UserError } from '../../core/errors';
import { quoteForLldb } from '../../engines/lldb';
import { type Configuration, textAttribute } from './configuration';
import { bundleOf, prefixed, type Starter, xcrun } from './xcrun';

interface Device {
  identifier: string;
  deviceProperties?: { name?: string };
  hardwareProperties?: { udid?: string; platform?: string };
  connectionProperties?: { tunnelState?: string };
}

const refusal = (action: string) => (reason: string) =>
  new UserError(
    `devicectl could not ${action} (${reason}).`,
    'Check that the device is unlocked, paired and in Developer Mode, and that the app is signed for it.',
    { type: 'run-in-terminal', label: 'List the Devices', command: 'xcrun devicectl list devices' },
  );

/** Only the JSON file is meant for other programs to read. */
async function devicectl<Result>(action: string, command: string[], args: string[], env: NodeJS.ProcessEnv) {
  const folder = mkdtempSync(join(tmpdir(), 'lldb-zombie-'));
  const output = join(folder, 'result.json');
  try {
    await xcrun(['devicectl', ...command, '--json-output', output, ...args], env, refusal(action));
    return (JSON.parse(readFileSync(output, 'utf8')) as { result?: Result }).result;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

async function chooseDevice({ attributes, platform }: Configuration, env: NodeJS.ProcessEnv): Promise<string> {
  const wanted = textAttribute(attributes, 'device');
  const listed = await devicectl<{ devices?: Device[] }>('list the devices', ['list', 'devices'], [], env);
  const systemOf = (device: Device) => device.hardwareProperties?.platform?.toLowerCase().replace('xros', 'visionos');
  const reachable = (listed?.devices ?? []).filter((one) => one.connectionProperties?.tunnelState !== 'unavailable');
  const nameOf = (device: Device) => device.deviceProperties?.name ?? device.identifier;
  const [chosen, another] = reachable.filter((one) =>
    wanted
      ? [nameOf(one), one.identifier, one.hardwareProperties?.udid].includes(wanted)
      : systemOf(one) === (platform.family ?? 'ios'),
  );
  if (chosen && !another) return chosen.identifier;
  const which = wanted ? `named ${JSON.stringify(wanted)}` : 'for this app';
  throw new UserError(
    `There is ${chosen ? 'more than one' : 'no'} connected device ${which}.`,
    reachable.length > 0
      ? `Set device to one of: ${reachable.map((one) => `${nameOf(one)} (${one.identifier})`).join(', ')}.`
      : 'Connect one that runs iOS 17 or later, and unlock it.',
    { type: 'open-launch-configuration' },
  );
}

/** Installs and starts the app, which waits for a debugger. Gives the LLDB commands that attach to it. */
export async function startOnDevice(
  config: Configuration,
  engineEnv: Record<string, string>,
  starter: Starter,
): Promise<string[]> {
  const bundle = bundleOf(config, 'a device');
  const device = await chooseDevice(config, starter.env);
  const endProgress = starter.showProgress('Installing the app on the device');
  const install = ['device', 'install', 'app', '--device', device];
  await devicectl('install the app', install, [bundle.path], starter.env).finally(endProgress);

  const launch = ['device', 'process', 'launch', '--device', device, '--start-stopped', '--terminate-existing'];
  const args = [bundle.id, ...(config.args.length > 0 ? ['--', ...config.args] : [])];
  const env = { ...starter.env, ...prefixed('DEVICECTL_CHILD_', { ...config.env, ...engineEnv }) };
  const launched = await devicectl<{ process?: { processIdentifier?: number } }>('launch the app', launch, args, env);
  const pid = launched?.process?.processIdentifier;
  if (!Number.isInteger(pid)) throw refusal('launch the app')('it named no process');
  return [`device select ${quoteForLldb(device)}`, `device process attach --pid ${pid}`];
}
