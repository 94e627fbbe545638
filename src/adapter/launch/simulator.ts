// Starts an app in a Simulator with simctl, and passes on what it prints. It has never met the real simctl.
import { execFile, spawn } from 'node:child_process';
import { UserError } from '../../core/errors';
import { type Configuration, textAttribute } from './configuration';
import { chooseSimulator, type Simulator, type SimulatorList } from './simulator-devices';
import { bundleOf, prefixed, type Starter, wholeReason, xcrun } from './xcrun';

export interface SimulatedApp {
  pid: number;
  /** Stops passing on its output. */
  release(): void;
}

/** Without the first, NSLog and os_log go only to the system's log. */
const LOG_TO_CONSOLE = { OS_ACTIVITY_DT_MODE: 'enable', NSUnbufferedIO: 'YES' };
const ASK_LAUNCHD_MS = 3000;

const refusal = (action: string) => (reason: string) =>
  new UserError(
    `simctl could not ${action} (${reason}).`,
    'Check that the app runs in that Simulator, or name another with the simulator attribute.',
    { type: 'run-in-terminal', label: 'List the Simulators', command: 'xcrun simctl list devices available' },
  );

async function bootedSimulator({ attributes, platform }: Configuration, starter: Starter): Promise<Simulator> {
  const listing = await xcrun(['simctl', 'list', '--json', 'devices'], starter.env, refusal('list the Simulators'));
  const device = chooseSimulator(
    JSON.parse(listing) as SimulatorList,
    platform.family,
    textAttribute(attributes, 'simulator') || undefined,
  );
  if (device.state === 'Booted') return device;
  const endProgress = starter.showProgress(`Booting ${device.name}`);
  await xcrun(['simctl', 'bootstatus', device.udid, '-b'], starter.env, refusal(`boot ${device.name}`)).finally(
    endProgress,
  );
  // The app runs with no window too.
  execFile('open', ['-a', 'Simulator'], { env: starter.env }, () => {});
  return device;
}

async function pidFromLaunchd(udid: string, bundleId: string, env: NodeJS.ProcessEnv): Promise<number | undefined> {
  const jobs = await xcrun(['simctl', 'spawn', udid, 'launchctl', 'list'], env, refusal('')).catch(() => '');
  const job = jobs.split('\n').find((line) => line.includes(`UIKitApplication:${bundleId}[`));
  return parseInt(job ?? '') || undefined;
}

/** With a console, simctl stays until the app ends. It names the process first, unless it holds that line back. */
function launch(udid: string, bundleId: string, args: string[], starter: Starter): Promise<SimulatedApp> {
  const flags = ['--console-pty', '--wait-for-debugger', '--terminate-running-process'];
  const simctl = spawn('xcrun', ['simctl', 'launch', ...flags, udid, bundleId, ...args], {
    env: starter.env,
    // It passes its signals on to the app, so it is kept from the terminal's.
    detached: true,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const pidLine = new RegExp(`^${bundleId.replace(/\W/g, '\\$&')}: (\\d+)\\r?\\n`, 'm');
  const early = { stdout: '', stderr: '' };
  let hasStarted = false;

  return new Promise((done, fail) => {
    const started = (pid?: number) => {
      if (!pid || hasStarted) return;
      hasStarted = true;
      clearInterval(timer);
      done({ pid, release: () => simctl.kill('SIGKILL') });
      for (const name of ['stdout', 'stderr'] as const) pass(name, early[name]);
    };
    const pass = (name: keyof typeof early, text: string) => {
      const own = text.replace(pidLine, '');
      if (own) starter.write(name, own);
    };
    const timer = setInterval(() => void pidFromLaunchd(udid, bundleId, starter.env).then(started), ASK_LAUNCHD_MS);
    for (const name of ['stdout', 'stderr'] as const) {
      simctl[name].setEncoding('utf8').on('data', (text: string) => {
        if (hasStarted) return pass(name, text);
        early[name] += text;
        started(Number(pidLine.exec(early[name])?.[1]));
      });
    }
    simctl.on('error', (error) => (early.stderr += error.message));
    simctl.on('close', () => {
      clearInterval(timer);
      fail(refusal('launch the app')(wholeReason(early.stderr || early.stdout || 'it named no process')));
    });
  });
}

/** Boots the device if need be, then installs and starts the app, which waits for a debugger. */
export async function startInSimulator(
  config: Configuration,
  engineEnv: Record<string, string>,
  starter: Starter,
): Promise<SimulatedApp> {
  const bundle = bundleOf(config, 'a Simulator');
  const { udid } = await bootedSimulator(config, starter);
  await xcrun(['simctl', 'install', udid, bundle.path], starter.env, refusal('install the app'));
  const env = { ...starter.env, ...prefixed('SIMCTL_CHILD_', { ...LOG_TO_CONSOLE, ...config.env, ...engineEnv }) };
  return launch(udid, bundle.id, config.args, { ...starter, env });
}
