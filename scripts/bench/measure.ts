import { execFile } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { watchRealMemory } from './real-memory';

export interface Command {
  /** What starts the program, such as `lldb-zombie run`. It is timed too. */
  through?: string[];
  program: string[];
  env?: Record<string, string>;
}

export interface Measurement {
  seconds: number;
  /** The program's own peak of real memory, without that of what started it. */
  megabytes: number;
  output: string;
}

export async function measureOnce({ through = [], program, env = {} }: Command, folder: string): Promise<Measurement> {
  const idFile = join(folder, 'process');
  rmSync(idFile, { force: true });
  const settings = Object.entries(env).map(([name, value]) => `${name}=${value}`);
  const tellingItsId = ['sh', '-c', 'echo $$ >"$0"; exec env "$@"', idFile];
  const [command = '', ...args] = [...through, ...tellingItsId, ...settings, ...program];
  const peak = watchRealMemory(idFile);
  const start = performance.now();
  const { stdout } = await promisify(execFile)(command, args).finally(peak);
  return { seconds: (performance.now() - start) / 1000, megabytes: peak(), output: stdout };
}

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1] ?? NaN;
}

/** Runs the commands in turn, round after round, so that a change in the machine's speed touches all alike. */
export async function measureInterleaved(commands: Command[], rounds: number, folder: string): Promise<Measurement[]> {
  const results = commands.map((): Measurement[] => []);
  for (let round = 0; round < rounds; round++)
    for (const [index, command] of commands.entries()) results[index]?.push(await measureOnce(command, folder));
  return results.map((own) => ({
    seconds: median(own.map(({ seconds }) => seconds)),
    megabytes: median(own.map(({ megabytes }) => megabytes)),
    output: own[0]?.output ?? '',
  }));
}

export const cell = ({ seconds, megabytes }: Measurement): string =>
  `${seconds.toFixed(2)} s, ${megabytes.toFixed(0)} MB`;

export function printTable(head: string[], rows: string[][]): void {
  const lines = [head, head.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |`);
  console.log(`\n${lines.join('\n')}`);
}
