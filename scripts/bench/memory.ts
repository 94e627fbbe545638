import { spawnSync } from 'node:child_process';
import { cell, measureInterleaved, printTable } from './measure';
import { build, WITH_NO_DEBUGGER } from './programs';

export async function measureTurnover(folder: string): Promise<void> {
  const turnover = build('turnover.c', folder);
  const rows: string[][] = [];
  for (const largest of ['64', '4096', '200000', '2000000']) {
    const program = [turnover, largest];
    const results = await measureInterleaved([{ program }, { program, through: WITH_NO_DEBUGGER }], 1, folder);
    rows.push([`up to ${largest} bytes`, ...results.map(cell)]);
  }
  printTable(['10 GB freed in blocks of', 'Native', 'LLDB Zombie'], rows);
}

export function measureHolderSearch(folder: string): void {
  const program = build('full-heap.c', folder);
  const [command = '', ...args] = [...WITH_NO_DEBUGGER.slice(0, -1), '--keep-going', '--', program];
  const rows = ['32', '1024', '1000000'].map((size) => {
    const { stdout, stderr } = spawnSync(command, [...args, size], { encoding: 'utf8' });
    if (!stderr.includes('held by')) throw new Error(`The holder was not found:\n${stderr}`);
    return [`${size} bytes`, `${stdout.trim()} s`];
  });
  printTable(['1 GB live in blocks of', 'From the fault to the stored report'], rows);
}
