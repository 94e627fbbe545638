// A module that saves seconds at each stop of a GNUstep program. scripts/lldb/lldb_zombie/gnustep_marker.py says how.
// Failures are passed over here, because debugging is only slower without it.
import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { findCompiler } from '../host/compiler';
import type { EngineContext } from './engine';
import { hasSymbol, quoteForLldb } from './lldb';

const MODULE = 'zombie_breakpoints';
const FILE_NAME = 'gnustep-marker-for-lldb.so';
const NOWHERE = 2 ** 50;
const SECTIONS = 'selectors classes class_refs cats protocols protocol_refs class_aliases constant_string'.split(' ');
const SYMBOLS = [
  ...['__gnustep_objc_personality_v0', '__objc_load'],
  ...SECTIONS.flatMap((section) => [`__start___objc_${section}`, `__stop___objc_${section}`]),
];

export const isGnustepMarker = (moduleName = ''): boolean => moduleName.startsWith('gnustep-marker-');

/** Where LLDB has no Python, the C compiler makes it. */
async function addCompiledMarker({ lldb, options, platform }: EngineContext): Promise<void> {
  if (await hasSymbol(lldb, 'objc_msgSend')) return;
  const folder = mkdtempSync(join(tmpdir(), 'lldb-zombie-'));
  const [source, marker] = [join(folder, 'marker.c'), join(folder, FILE_NAME)];
  try {
    writeFileSync(source, SYMBOLS.map((name) => `void ${name}(void) {}\n`).join(''));
    const compiler = findCompiler(options.compilerPath, platform);
    await promisify(execFile)(compiler, ['-shared', '-nostdlib', '-fPIC', source, '-o', marker]);
    await lldb.command(`target modules add ${quoteForLldb(marker)}`);
    await lldb.command(`target modules load --file ${FILE_NAME} --slide ${NOWHERE}`);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** The slow part, which can be done while the program's libraries load. */
export async function prepareGnustepMarker({ lldb, program }: EngineContext): Promise<void> {
  if (program?.gnuObjectiveC) await lldb.call('zombie_bridge', 'load', MODULE).catch(() => {});
}

export async function addGnustepMarker(context: EngineContext): Promise<void> {
  const { lldb, program } = context;
  if (!program?.gnuObjectiveC) return;
  await ((await lldb.hasPython()) ? lldb.call(MODULE, 'speed_up_gnustep') : addCompiledMarker(context)).catch(() => {});
}
