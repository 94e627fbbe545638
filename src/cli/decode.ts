import { type Command, Option } from 'commander';
import type { DecodeFlags } from './decode-input';
import { addOptionFlags } from './option-flags';
import { addOutputFlags } from './output';

export function addDecodeCommand(cli: Command): void {
  const platform = new Option('--platform <system>', 'The system that the input came from, where it does not say.');
  const arch = new Option('--arch <processor>', 'The processor that the input came from, where it does not say.');
  const command = cli
    .command('decode')
    .description('Explain logs, crash reports, pasted stacks, field reports or an address.')
    .argument(
      '[input...]',
      'Files, folders, .gz, .zip or .tar archives, an address, or - for standard input, which is the default.',
    )
    .addOption(platform.choices(['linux', 'macos', 'ios', 'simulator']))
    .addOption(arch.choices(['x86_64', 'arm64', 'arm64e', 'armv7', 'i386']))
    .option(
      '--symbols <folder>',
      'A folder of dSYMs or unstripped binaries, to name the frames of a report. It can be given more than once.',
      (folder, earlier: string[] = []) => [...earlier, folder],
    );
  addOptionFlags(command, ['lldbDapPath']);
  addOutputFlags(command).action(async (inputs: string[], flags: DecodeFlags) => {
    await (await import('./decode-input')).decodeInput(inputs, flags);
  });
}
