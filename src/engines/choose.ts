import { UserError } from '../core/errors';
import { INSERTION_ENTITLEMENTS } from '../symbols/binary/mach-o';
import type { Configuration } from '../adapter/launch/configuration';

/** Why the runtime cannot be used, and what would let it be. */
export interface Obstacle {
  problem: string;
  fix: string;
}

export type EngineChoice =
  | { engine: 'runtime' }
  | { engine: 'breakpoints'; obstacle?: Obstacle }
  /** Nothing is put into the program, and only crashes are reported. */
  | { engine: 'none'; note: string };

const ENTITLEMENTS_FIX =
  `Build it without the hardened runtime, or sign it with the entitlements ${INSERTION_ENTITLEMENTS.join(' and ')}. ` +
  'A program that System Integrity Protection covers cannot be changed.';

type Facts = Pick<Configuration, 'request' | 'program' | 'platform' | 'options' | 'attributes'>;

function obstacleIn({ request, program, platform }: Facts): Obstacle | undefined {
  const because = (reason: string, fix: string) => ({ problem: `The runtime cannot be preloaded: ${reason}.`, fix });
  if (request === 'attach') return because('the process is not launched from here', 'Launch the program instead.');
  if (program?.static) return because('the program is statically linked', 'Link it dynamically.');
  if (program?.setuid) return because('the program is setuid or setgid', 'Run a copy without that bit.');
  if (program?.hardened) return because('the program is hardened or restricted', ENTITLEMENTS_FIX);
  if (platform.os === 'ios') return because('the program runs on a device', 'Link the runtime into the app.');
  if (platform.arch === 'i386' || platform.arch === 'armv7')
    return because('the program is 32-bit', 'Build for 64 bits.');
  return undefined;
}

export function notLoaded({ platform }: Pick<Facts, 'platform'>): Obstacle {
  const fix =
    platform.os === 'linux'
      ? "Check the loader's message, and that the cache folder is not mounted noexec (LLDB_ZOMBIE_CACHE moves it)."
      : ENTITLEMENTS_FIX;
  return { problem: 'The runtime did not load into the program.', fix };
}

/** Only `auto` may change engines. Someone who asked for the runtime is told why they cannot have it. */
export function fallBack(obstacle: Obstacle, { options }: Pick<Facts, 'options'>): EngineChoice {
  if (options.engine !== 'runtime') return { engine: 'breakpoints', obstacle };
  const fix = `${obstacle.fix} Or set engine to breakpoints.`;
  throw new UserError(obstacle.problem, fix, { type: 'open-launch-configuration' });
}

export function chooseEngine(facts: Facts): EngineChoice {
  const sanitizer = facts.program?.sanitizer;
  if (facts.attributes['coreFile']) return { engine: 'none', note: 'This is a core file, so nothing was watched.' };
  if (facts.options.engine === 'breakpoints') return { engine: 'breakpoints' };
  if (sanitizer) {
    const note =
      `The program is built with ${sanitizer}, so it runs without LLDB Zombie's runtime: freed memory is left to ` +
      `${sanitizer} and its own report. Its leak check cannot work under a debugger, and is off.`;
    return { engine: 'none', note };
  }
  const obstacle = obstacleIn(facts);
  return obstacle ? fallBack(obstacle, facts) : { engine: 'runtime' };
}
