// Chooses a Simulator from `simctl list --json devices`.
import { UserError } from '../../core/errors';
import type { Platform } from '../../core/platform';

export interface Simulator {
  name: string;
  udid: string;
  state: string;
  isAvailable?: boolean;
}

/** The key is a runtime, such as com.apple.CoreSimulator.SimRuntime.iOS-18-2. */
export type SimulatorList = { devices?: Record<string, Simulator[]> };

const SYSTEMS = { ios: 'iOS', tvos: 'tvOS', watchos: 'watchOS', visionos: 'visionOS' };

/** One that is booted comes first, then the newest system, then an iPhone. */
export function chooseSimulator(list: SimulatorList, family: Platform['family'], wanted = 'booted'): Simulator {
  const system = SYSTEMS[family ?? 'ios'];
  const suitable = Object.entries(list.devices ?? {})
    .filter(([runtime]) => runtime.replace('.xrOS-', '.visionOS-').includes(`.${system}-`))
    .sort(([a], [b]) => b.localeCompare(a, 'en', { numeric: true }))
    .flatMap(([, devices]) => devices.filter(({ isAvailable }) => isAvailable !== false));
  const isNamed = ({ name, udid }: Simulator) => name === wanted || udid.toLowerCase() === wanted.toLowerCase();
  const named = wanted === 'booted' ? suitable : suitable.filter(isNamed);
  const chosen =
    named.find(({ state }) => state === 'Booted') ?? named.find(({ name }) => name.startsWith('iPhone')) ?? named[0];
  if (chosen) return chosen;

  if (suitable.length === 0) {
    const command = `xcodebuild -downloadPlatform ${system}`;
    const remedy = { type: 'run-in-terminal', label: `Download ${system}`, command } as const;
    throw new UserError(`There is no ${system} Simulator.`, `Install one with \`${command}\`.`, remedy);
  }
  throw new UserError(
    `There is no ${system} Simulator named ${JSON.stringify(wanted)}.`,
    `Set simulator to one of: ${[...new Set(suitable.map(({ name }) => name))].join(', ')}.`,
    { type: 'open-launch-configuration' },
  );
}
