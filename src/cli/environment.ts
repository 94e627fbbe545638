// For a program that something else starts, such as Xcode or SweetPad: the variables that put the runtime in it.
import { type Command, Option } from 'commander';
import { shellWord } from '../core/safe-text';
import { RUNTIME_OPTIONS } from '../engines/runtime/option-text';
import { addOptionFlags, optionsFromFlags } from './option-flags';
import { PLATFORMS } from './pack/command';

async function print(flags: { platform?: keyof typeof PLATFORMS; shell?: boolean }): Promise<void> {
  const options = optionsFromFlags(flags);
  const platform = PLATFORMS[flags.platform ?? (process.platform === 'darwin' ? 'macos' : 'linux')];
  const { preloadVariables } = await import('../engines/runtime/preload');
  for (const [name, value] of Object.entries(await preloadVariables(options, platform)))
    console.log(flags.shell ? `export ${name}=${shellWord(value)}` : `${name}=${value}`);
}

export function addEnvironmentCommand(cli: Command): void {
  // Nothing can be inserted on a device.
  const platforms = Object.entries(PLATFORMS).flatMap(([name, { os }]) => (os === 'ios' ? [] : [name]));
  const here = platforms.filter((name) => (name === 'linux') === (process.platform === 'linux'));
  const command = cli
    .command('env')
    .description('Print the variables that put the runtime in a program that you start yourself and attach to.')
    .option('--shell', 'Print commands for a POSIX shell to eval.')
    .addOption(new Option('--platform <name>', 'What the program is built for. Default: this system.').choices(here));
  addOptionFlags(command, [...RUNTIME_OPTIONS, 'compilerPath']).action(print);
}
