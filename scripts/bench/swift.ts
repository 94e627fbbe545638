// The Swift workload beside AddressSanitizer. It runs where there is a toolchain, which may be the Swift rig.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildRuntime } from '../../src/engines/runtime/build';
import { printTable } from './measure';
import { rebuilt } from './programs';
import { besideSanitizer, SANITIZER_COLUMNS } from './speed';

async function compareSwift(): Promise<void> {
  await buildRuntime({ platform: { os: 'linux' } });
  const folder = mkdtempSync(join(tmpdir(), 'lldb-zombie-bench-'));
  try {
    printTable(SANITIZER_COLUMNS, [(await besideSanitizer(rebuilt('graph.swift', folder), folder)).row]);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

compareSwift().catch((error: unknown) => {
  console.error(String(error));
  process.exitCode = 1;
});
