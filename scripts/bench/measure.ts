import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

export interface Command {
  /** What starts the program, such as `lldb-zombie run`. It is timed too. */
  through?: string[];
  program: string[];
  env?: Record<string, string>;
}

export interface Measurement {
  seconds: number;
  /** The program's own peak, without that of what started it. */
  megabytes: number;
  output: string;
}

export function measureOnce({ through = [], program, env = {} }: Command, folder: string): Measurement {
  const peakFile = join(folder, 'peak');
  const settings = Object.entries(env).map(([name, value]) => `${name}=${value}`);
  const [command = '', ...args] = [
    ...through,
    '/usr/bin/time',
    '-o',
    peakFile,
    '-f',
    '%M',
    ...(settings.length > 0 ? ['env', ...settings] : []),
    ...program,
  ];
  const start = performance.now();
  const result = spawnSync(command, args, { encoding: 'utf8' });
  const seconds = (performance.now() - start) / 1000;
  if (result.status !== 0) throw new Error(`${program.join(' ')} failed:\n${result.stderr}`);
  return { seconds, megabytes: Number(readFileSync(peakFile, 'utf8')) / 1024, output: result.stdout };
}

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1] ?? NaN;
}

/** Runs the commands in turn, round after round, so that a change in the machine's speed touches all alike. */
export function measureInterleaved(commands: Command[], rounds: number, folder: string): Measurement[] {
  const results = Array.from({ length: rounds }, () => commands.map((command) => measureOnce(command, folder)));
  return commands.map((_, index) => {
    const own = results.flatMap((round) => round[index] ?? []);
    return {
      seconds: median(own.map(({ seconds }) => seconds)),
      megabytes: median(own.map(({ megabytes }) => megabytes)),
      output: own[0]?.output ?? '',
    };
  });
}

export const cell = ({ seconds, megabytes }: Measurement): string =>
  `${seconds.toFixed(2)} s, ${megabytes.toFixed(0)} MB`;

export function printTable(head: string[], rows: string[][]): void {
  const lines = [head, head.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |`);
  console.log(`\n${lines.join('\n')}`);
}
