import type { Options } from '../../core/options';
import type { Platform } from '../../core/platform';
import { buildRuntime } from './build';
import { optionText } from './option-text';

/** With these and no session, the runtime writes field reports until a debugger attaches. */
export async function preloadVariables(options: Options, platform: Platform): Promise<Record<string, string>> {
  const library = await buildRuntime({ compilerPath: options.compilerPath, platform });
  return {
    [platform.os === 'linux' ? 'LD_PRELOAD' : 'DYLD_INSERT_LIBRARIES']: library,
    LLDB_ZOMBIE_OPTIONS: optionText(options),
  };
}
