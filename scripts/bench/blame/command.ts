// npm run bench -- blame: how often the report names the line of a planted mistake. docs/causes.md has the method.
import { Command, InvalidArgumentError } from 'commander';
import { mkdirSync, mkdtempSync, realpathSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve, sep } from 'node:path';
import { buildRuntime } from '../../../src/engines/runtime/build';
import { printTable } from '../measure';
import { GRADES } from './grade';
import { KINDS } from './rules';
import type { Recipe } from './subject';
import { type Outcome, Trial } from './trial';

interface Flags extends Recipe {
  seed: string;
  mutants: number;
  keep?: string;
}

function positive(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('Give a whole number above 0.');
  return Number(text);
}

function folder(path: string): string {
  if (!statSync(path, { throwIfNoEntry: false })?.isDirectory()) throw new InvalidArgumentError('It is not a folder.');
  return realpathSync(path);
}

function readFlags(args: string[]): Flags {
  return new Command('npm run bench -- blame')
    .description('Plant one mistake at a time in a copy of a program, and grade each report against the planted line.')
    .requiredOption('--source <folder>', 'The program. It is copied, and never changed.', folder)
    .requiredOption(
      '--build <command>',
      'Builds it with -g. It is run in the copy, and should rebuild only what changed.',
    )
    .requiredOption('--job <command>', 'Runs it in the copy, prints the same each time, and exits with 0.')
    .option('--seed <text>', 'Chooses the mistakes.', '1')
    .option('--mutants <number>', 'Stop after this many have given a finding.', positive, 100)
    .option('--timeout <seconds>', 'The longest that one job may take.', positive, 60)
    .option('--keep <folder>', 'Keep each mutant here, and grade those that are here without building them again.')
    .showHelpAfterError()
    .parse(args, { from: 'user' })
    .opts<Flags>();
}

function printOutcomes(outcomes: Outcome[]): void {
  const counts = (some: Outcome[]) => [
    some.length,
    ...Object.keys(GRADES).map((grade) => some.filter((each) => each.grade === grade).length),
    some.filter(({ isMended }) => isMended).length,
  ];
  const rows = Object.entries(KINDS).map(([kind, title]) => [
    title,
    ...counts(outcomes.filter((each) => each.kind === kind)).map(String),
  ]);
  const share = (count: number) => `${count} (${Math.round((100 * count) / Math.max(outcomes.length, 1))}%)`;
  const all = ['All', String(outcomes.length), ...counts(outcomes).slice(1).map(share)];
  printTable(['The planted mistake', 'Mutants', ...Object.values(GRADES), 'The edit mends it'], [...rows, all]);
}

export async function measureBlame(args: string[]): Promise<void> {
  const flags = readFlags(args);
  if (flags.keep && `${resolve(flags.keep)}${sep}`.startsWith(flags.source + sep))
    throw new Error('Give --keep a folder outside --source.');
  if (flags.keep) mkdirSync(flags.keep, { recursive: true });
  const work = realpathSync(flags.keep ?? mkdtempSync(join(tmpdir(), 'lldb-zombie-blame-')));
  try {
    const outcomes: Outcome[] = [];
    const trial = new Trial(flags, work, await buildRuntime({ platform: { os: 'linux' } }));
    for await (const outcome of trial.outcomes(flags.seed, flags.mutants)) {
      const { grade, isMended, kind, place, kept } = outcome;
      console.error(
        [grade.padEnd(8), isMended ? 'mended' : '      ', kind.padEnd(12), place, flags.keep ? kept : ''].join(' '),
      );
      outcomes.push(outcome);
    }
    printOutcomes(outcomes);
  } finally {
    if (!flags.keep) rmSync(work, { recursive: true, force: true });
  }
}
