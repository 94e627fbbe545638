// npm run bench [PART...]: prints the tables of docs/performance.md. Run it on an idle machine.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildRuntime } from '../src/engines/runtime/build';
import { measureBlame } from './bench/blame/command';
import { printDecode } from './bench/decode';
import { measureLatency } from './bench/latency';
import { printTable } from './bench/measure';
import { measureHolderSearch, measureTurnover } from './bench/memory';
import { compareWithSanitizer, compareWithValgrind, measureScaling } from './bench/speed';
import { bundleAll } from './bundle';
import { runCommand } from './run-command';
import { withSwift } from './setup/swift-rig';
import { installSystemPackages, TO_BENCHMARK } from './setup/system-packages';

async function printLatency(): Promise<void> {
  const beside = ({ stock, ours }: { stock: number; ours: number }) => `${ours} ms (stock ${stock} ms)`;
  const rows = (await measureLatency()).map((each) => [
    each.language,
    beside(each.launch),
    beside(each.step),
    `${each.finding} ms`,
  ]);
  printTable(['Program', 'Launch to the first line', 'One step', 'Fault to finding'], rows);
}

function compareSwift(): void {
  if (runCommand(...withSwift(['node_modules/.bin/tsx', 'scripts/bench/swift.ts'])) !== 0) process.exitCode = 1;
}

const PARTS: Record<string, (folder: string) => void | Promise<void>> = {
  speed: compareWithSanitizer,
  'guard-all': compareWithValgrind,
  swift: compareSwift,
  scaling: measureScaling,
  memory: measureTurnover,
  holders: measureHolderSearch,
  latency: printLatency,
  decode: printDecode,
};

async function runParts(names: string[]): Promise<void> {
  const unknown = names.find((name) => !(name in PARTS));
  if (unknown)
    throw new Error(`There is no part called ${unknown}. Give any of: ${Object.keys(PARTS).join(' ')}; or blame alone`);
  installSystemPackages(TO_BENCHMARK);
  bundleAll();
  await buildRuntime({ platform: { os: 'linux' } });
  const folder = mkdtempSync(join(tmpdir(), 'lldb-zombie-bench-'));
  try {
    for (const name of names) await PARTS[name]?.(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

const args = process.argv.slice(2);
// This part is given a program of its own, so it runs only when it is named.
const running =
  args[0] === 'blame' ? measureBlame(args.slice(1)) : runParts(args.length > 0 ? args : Object.keys(PARTS));
running.catch((error: unknown) => {
  console.error(String(error));
  process.exitCode = 1;
});
