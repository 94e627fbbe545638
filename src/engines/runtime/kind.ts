// When the runtime engine can be used, and how one is made.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { UserError } from '../../core/errors';
import { INSERTION_ENTITLEMENTS } from '../../symbols/binary/mach-o';
import { type EngineContext, type EngineKind, type Facts, Obstacle } from '../engine';
import { buildRuntime } from './build';
import { libraryName } from './compile-command';
import { RuntimeEngine } from './engine';
import { RemoteRuntimeEngine } from './remote';

const ENTITLEMENTS_FIX =
  `Build it without the hardened runtime, or sign it with the entitlements ${INSERTION_ENTITLEMENTS.join(' and ')}. ` +
  'A program that System Integrity Protection covers cannot be changed.';

const because = (reason: string, fix: string) => new Obstacle(`The runtime cannot be preloaded: ${reason}.`, fix);

const NOT_LAUNCHED = because(
  'the process is not launched from here',
  'Launch the program instead, or start it with the variables that `lldb-zombie env` prints.',
);

const NOT_LINKED = because('the program runs on a device', 'Link the runtime into the app.');

function obstacle({ request, program, platform }: Facts): Obstacle | undefined {
  // Whether it has the runtime already is seen once LLDB is in.
  if (request === 'attach') return program?.static ? NOT_LAUNCHED : undefined;
  if (platform.os === 'ios') {
    const isEmbedded = existsSync(join(program?.bundle?.path ?? '/', 'Frameworks', libraryName(platform)));
    return isEmbedded ? undefined : NOT_LINKED;
  }
  if (program?.static) return because('the program is statically linked', 'Link it dynamically.');
  if (program?.setuid) return because('the program is setuid or setgid', 'Run a copy without that bit.');
  if (program?.hardened) return because('the program is hardened or restricted', ENTITLEMENTS_FIX);
  if (platform.arch === 'i386' || platform.arch === 'armv7')
    return because('the program is 32-bit', 'Build for 64 bits.');
  return undefined;
}

function notLoaded({ platform }: Facts): Obstacle {
  const fix =
    platform.os === 'linux'
      ? "Check the loader's message, and that the cache folder is not mounted noexec (LLDB_ZOMBIE_CACHE moves it)."
      : ENTITLEMENTS_FIX;
  return new Obstacle('The runtime did not load into the program.', fix);
}

async function build(context: EngineContext): Promise<string> {
  const { compilerPath, engine } = context.options;
  let endProgress: (() => void) | undefined;
  const onCompile = () => (endProgress = context.showProgress("Building LLDB Zombie's runtime (first use only)"));
  try {
    return await buildRuntime({ ...context, compilerPath, onCompile });
  } catch (error) {
    // Only a compiler that is missing or broken has a remedy. A cache or a path that the user got wrong is theirs to mend.
    if (!(error instanceof UserError && error.remedy) || compilerPath || engine === 'runtime') throw error;
    throw new Obstacle(error.problem, error.fix);
  } finally {
    endProgress?.();
  }
}

export const RUNTIME_ENGINE: EngineKind = {
  name: 'runtime',
  title: 'runtime',
  obstacle,
  async create(context) {
    const { request, platform, isRemote } = context;
    if (isRemote) return new RemoteRuntimeEngine(context, platform.os === 'ios' ? NOT_LINKED : NOT_LAUNCHED);
    if (request === 'attach') return new RuntimeEngine(context, libraryName(platform), NOT_LAUNCHED);
    return new RuntimeEngine(context, await build(context), notLoaded(context));
  },
};
