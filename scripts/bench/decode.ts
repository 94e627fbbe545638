import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Report } from '../../src/core/finding';
import { BUGS_IN_INBOX, writeInbox } from './inbox';
import { printTable } from './measure';

interface Cost {
  seconds: number;
  /** User and system time, which other work on the machine changes far less than it does `seconds`. */
  cpuSeconds: number;
  peakMegabytes: number;
}

export interface DecodeMeasurement extends Cost {
  megabytes: number;
  megabytesPerSecond: number;
}

const MB = 1e6;
const LINES_IN_BLOCK = 10_000;
const LINES_FOR_EACH_ZOMBIE = 1000;
const ORDINARY_LINES = [
  'GET /orders/N answered 200 in 14 ms',
  '-[CartController viewWillAppear:] self=0x600000c0N animated=YES',
  'cache: N entries, 82% free, next sweep in 30 s',
  '[Network] Task <5A1F-N> finished with status 0, 5120 bytes in, 310 bytes out',
  'Saved “Café N” to the order book',
];

function logLine(index: number): string {
  let text = ORDINARY_LINES[index % ORDINARY_LINES.length] ?? '';
  // One line in a hundred has a keyword and has to be read closely, only to be passed over.
  if (index % 100 === 0) text = '-[CartCell dealloc] 0x600000c0N';
  if (index % LINES_FOR_EACH_ZOMBIE === 0) text = '*** -[Cart total]: message sent to deallocated instance 0x600000c0N';
  return `2024-01-02 03:04:05.${index % 1000} Shop[412:9001] ${text.replace(/N\b/, String(index))}\n`;
}

/** Gives the log's size and how many zombie lines it has. */
function writeLog(path: string, megabytes: number): { bytes: number; zombies: number } {
  const block = Buffer.from(Array.from({ length: LINES_IN_BLOCK }, (_, index) => logLine(index)).join(''));
  const blocks = Math.ceil((megabytes * MB) / block.length);
  const file = openSync(path, 'w');
  for (let written = 0; written < blocks; written++) writeSync(file, block);
  closeSync(file);
  return { bytes: blocks * block.length, zombies: (blocks * LINES_IN_BLOCK) / LINES_FOR_EACH_ZOMBIE };
}

/** Times the built `lldb-zombie decode` from its start to its exit, on an input that `write` makes at the path it is given. */
async function timeDecode(write: (path: string) => void): Promise<Cost & { report: Report }> {
  const folder = mkdtempSync(join(tmpdir(), 'zombie-decode-'));
  const at = (name: string): string => join(folder, name);
  try {
    write(at('input'));
    const save = `require('fs').writeFileSync(${JSON.stringify(at('usage'))}, JSON.stringify(process.resourceUsage()))`;
    writeFileSync(at('usage.cjs'), `process.on('exit', () => ${save});`);
    const command = ['dist/cli.js', 'decode', '--format', 'json', '--output', at('report'), at('input')];
    const started = performance.now();
    const [status] = await once(
      spawn(process.execPath, ['--require', at('usage.cjs'), ...command], { stdio: 'inherit' }),
      'exit',
    );
    const seconds = (performance.now() - started) / 1000;
    if (status !== 0) throw new Error(`decode exited with ${status}.`);
    const usage = JSON.parse(readFileSync(at('usage'), 'utf8')) as NodeJS.ResourceUsage;
    return {
      report: JSON.parse(readFileSync(at('report'), 'utf8')) as Report,
      seconds,
      cpuSeconds: (usage.userCPUTime + usage.systemCPUTime) / 1e6,
      peakMegabytes: (usage.maxRSS * 1024) / MB,
    };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

export async function measureDecode(megabytes = 1000): Promise<DecodeMeasurement> {
  let log = { bytes: 0, zombies: 0 };
  const { report, ...cost } = await timeDecode((path) => (log = writeLog(path, megabytes)));
  const counted = report.findings[0]?.count;
  if (counted !== log.zombies)
    throw new Error(`decode counted ${counted} zombie lines, and the log has ${log.zombies}.`);
  return { ...cost, megabytes: log.bytes / MB, megabytesPerSecond: log.bytes / MB / cost.seconds };
}

export async function measureInbox(reports: number): Promise<Cost & { megabytes: number }> {
  let bytes = 0;
  const { report, ...cost } = await timeDecode((path) => (bytes = writeInbox(path, reports)));
  const counts = report.findings.map(({ count }) => count);
  if (counts.length !== BUGS_IN_INBOX || counts.some((count) => count !== reports / BUGS_IN_INBOX)) {
    throw new Error(
      `decode counted ${counts.join(', ')}, and the inbox has ${BUGS_IN_INBOX} bugs that are equally common.`,
    );
  }
  return { ...cost, megabytes: bytes / MB };
}

export async function printDecode(): Promise<void> {
  const { megabytes, megabytesPerSecond, peakMegabytes } = await measureDecode();
  const inMegabytes = (value: number): string => `${value.toFixed(0)} MB`;
  printTable(
    ['Log', 'Speed', 'Peak memory'],
    [[inMegabytes(megabytes), `${inMegabytes(megabytesPerSecond)}/s`, inMegabytes(peakMegabytes)]],
  );
  const rows = [];
  for (const reports of [1000, 10_000]) {
    const inbox = await measureInbox(reports);
    const times = [inbox.seconds, inbox.cpuSeconds].map((seconds) => `${seconds.toFixed(1)} s`);
    rows.push([reports.toLocaleString('en'), inMegabytes(inbox.megabytes), ...times, inMegabytes(inbox.peakMegabytes)]);
  }
  printTable(['Reports in a folder', 'Size', 'Time', 'Processor time', 'Peak memory'], rows);
}
