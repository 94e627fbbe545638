import { type Command, Option } from 'commander';
import { join } from 'node:path';
import { RUNTIME_OPTIONS } from '../../engines/runtime/option-text';
import { UserError } from '../../core/errors';
import type { Platform } from '../../core/platform';
import { printable } from '../../core/safe-text';
import { addOptionFlags, optionsFromFlags } from '../option-flags';

export const PLATFORMS = {
  linux: { os: 'linux' },
  macos: { os: 'macos' },
  simulator: { os: 'simulator' },
  ios: { os: 'ios', arch: 'arm64' },
  'tvos-simulator': { os: 'simulator', family: 'tvos' },
  'watchos-simulator': { os: 'simulator', family: 'watchos' },
  'visionos-simulator': { os: 'simulator', family: 'visionos' },
} satisfies Record<string, Platform>;

async function pack(folder: string, flags: { platform?: keyof typeof PLATFORMS }): Promise<void> {
  const host = process.platform === 'darwin' ? 'macos' : 'linux';
  const { platform: os = host } = flags;
  if ((os === 'linux') !== (host === 'linux')) {
    throw new UserError(`A pack for ${os} cannot be made here.`, `Run pack on ${os === 'linux' ? 'Linux' : 'a Mac'}.`);
  }
  const options = optionsFromFlags(flags);
  const { writePack } = await import('./pack');
  const files = await writePack(folder, options, PLATFORMS[os]);
  const next = files.includes('run')
    ? `Start a program with: ${join(folder, 'run')} PROGRAM [ARGS]`
    : 'Link it into the app.';
  console.log(printable(`Wrote the runtime to ${folder}. ${next}`));
}

export function addPackCommand(cli: Command): void {
  const platforms = Object.keys(PLATFORMS);
  const command = cli
    .command('pack')
    .description('Write a folder with which a tester can run a program, with no Node, LLDB or compiler.')
    .argument('<dir>', 'The folder to write. The options given here are built into it.')
    .addOption(
      new Option('--platform <name>', 'What to build the runtime for. Default: this system.').choices(platforms),
    );
  addOptionFlags(command, [...RUNTIME_OPTIONS, 'compilerPath']).action(pack);
}
