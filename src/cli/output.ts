import { type Command, Option } from 'commander';
import { accessSync, constants, existsSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { messageOf, UserError } from '../core/errors';
import type { Report } from '../core/finding';

export interface OutputFlags {
  format?: 'text' | 'json' | 'sarif';
  output?: string;
  fullHistory?: boolean;
}

type Destination = NodeJS.WritableStream & { isTTY?: boolean };

export function addOutputFlags(command: Command): Command {
  const format = new Option('--format <format>', 'How the report is written.').choices(['text', 'json', 'sarif']);
  return command
    .addOption(format.default('text'))
    .option('--output <file>', 'Write the report to this file, or with - to standard output.')
    .option('--full-history', 'List every retain and release in the text report, balanced pairs included.');
}

/** Fails before a long run, not after it. The file itself is left as it is. */
export function checkOutput({ output }: OutputFlags): void {
  if (output === undefined || output === '-') return;
  const refuse = (why: string, fix: string) => new UserError(`The report cannot be written to ${output}: ${why}.`, fix);
  const path = resolve(output);
  const isFolder = (name: string) => existsSync(name) && statSync(name).isDirectory();
  if (isFolder(path)) throw refuse('it is a folder', 'Give --output the name of a file.');
  if (!isFolder(dirname(path))) throw refuse('its folder does not exist', 'Make the folder, or give another --output.');
  try {
    accessSync(existsSync(path) ? path : dirname(path), constants.W_OK);
  } catch {
    throw refuse('writing there is not allowed', 'Give another --output.');
  }
}

function repositoryRoot(): string {
  for (let folder = process.cwd(); ; folder = dirname(folder)) {
    if (existsSync(join(folder, '.git'))) return folder;
    if (folder === dirname(folder)) return process.cwd();
  }
}

async function format(report: Report, flags: OutputFlags, stream?: Destination): Promise<string> {
  if (flags.format === 'json') return (await import('../formats/json')).formatReportJson(report);
  if (flags.format === 'sarif') {
    return (await import('../formats/sarif')).formatReportSarif(report, { root: repositoryRoot() });
  }
  const color = Boolean(stream?.isTTY) && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
  const { formatReportText } = await import('../formats/text');
  const { readSource } = await import('../symbols/source-files');
  return formatReportText(report, { color, readSource, fullHistory: flags.fullHistory });
}

/** A reader that has gone, as `head` does, is no failure of ours. */
function send(stream: Destination, text: string): Promise<void> {
  return new Promise((done, fail) => {
    stream.once('error', () => {});
    stream.write(text, (error?: NodeJS.ErrnoException | null) =>
      error && error.code !== 'EPIPE' ? fail(error) : done(),
    );
  });
}

/** If the report cannot be written where it should go, it goes to standard error before this fails. */
export async function writeReport(report: Report, flags: OutputFlags, defaultStream: Destination): Promise<void> {
  const { output } = flags;
  const stream = output === '-' ? process.stdout : defaultStream;
  try {
    if (output === undefined || output === '-') await send(stream, await format(report, flags, stream));
    else writeFileSync(output, await format(report, flags));
  } catch (error) {
    await send(process.stderr, await format(report, { fullHistory: flags.fullHistory }, process.stderr));
    throw new UserError(
      `The report could not be written to ${output ?? 'the output'} (${messageOf(error)}), so it is shown above.`,
      'Make room there, or give another --output.',
    );
  }
}
