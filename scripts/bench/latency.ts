// How long the user waits for the debug adapter, beside the stock lldb-dap on the same program.
import type { DebugProtocol } from '@vscode/debugprotocol';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Peer } from '../../src/adapter/dap/peer';
import { findLldbDap } from '../../src/host/find-lldb';
import { packageFile } from '../../src/host/package-files';
import { outputOf } from '../run-command';
import { median } from './measure';

/** Medians, in milliseconds. */
export interface Latency {
  language: string;
  /** From starting the adapter to the stack and the locals at a breakpoint on the first line. */
  launch: { stock: number; ours: number };
  /** One step over a line, with the stack and the locals. */
  step: { stock: number; ours: number };
  /** From continuing at the faulty line to the stack, the locals and the exception's text. */
  finding: number;
}

const STEPS = 3;
const FIRST_LINE = 3;
const FAULTY_LINE = FIRST_LINE + STEPS + 1;

function program(header: string, free: string, use: string): string {
  const stepped = ['char letter = 0, *name = &letter;', ...Array<string>(STEPS - 1).fill('*name += 1;')];
  return [header, 'int main(void) {', ...stepped, free, use, '}'].join('\n');
}

const PROGRAMS = [
  {
    language: 'C',
    file: 'main.c',
    source: program('#include <stdlib.h>', 'long *dead = malloc(32); free(dead);', 'return *dead;'),
    flags: (): string[] => [],
  },
  {
    language: 'Objective-C',
    file: 'main.m',
    source: program(
      '#import <Foundation/Foundation.h>',
      'id dead = [NSObject new]; [dead release];',
      'return [dead hash];',
    ),
    flags: () => ['--objc-flags', '--base-libs'].flatMap((flag) => outputOf('gnustep-config', flag).split(/\s+/)),
  },
];

async function timed(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return Math.round(performance.now() - start);
}

/** Does what an editor does, from the launch to the finding. The stock adapter is stopped before the fault. */
async function debugOnce([command = '', ...args]: string[], binary: string, source: string, toFinding: boolean) {
  const start = performance.now();
  const adapter = spawn(command, args, { stdio: ['pipe', 'pipe', 'inherit'] });
  const waiting = new Map<string, (body: { threadId: number }) => void>();
  const next = (name: string) => new Promise<{ threadId: number }>((done) => waiting.set(name, done));
  const peer = new Peer(adapter.stdout, adapter.stdin, { event: ({ event, body }) => waiting.get(event)?.(body) });
  let threadId = 0;
  const untilShown = async (request: string) => {
    [{ threadId }] = await Promise.all([next('stopped'), peer.ask(request, { threadId })]);
    const stack = await peer.ask<DebugProtocol.StackTraceResponse['body']>('stackTrace', { threadId, levels: 20 });
    const { scopes } = await peer.ask<DebugProtocol.ScopesResponse['body']>('scopes', {
      frameId: stack.stackFrames[0]?.id,
    });
    await peer.ask('variables', { variablesReference: scopes[0]?.variablesReference });
  };

  await peer.ask('initialize', { adapterID: 'lldb-zombie' });
  const initialized = next('initialized');
  await Promise.race([initialized, peer.ask('launch', { program: binary }).then(() => initialized)]);
  const breakAt = (line: number) => peer.ask('setBreakpoints', { source: { path: source }, breakpoints: [{ line }] });
  await breakAt(FIRST_LINE);
  await untilShown('configurationDone');
  const launch = Math.round(performance.now() - start);
  const steps: number[] = [];
  while (steps.length < STEPS) steps.push(await timed(() => untilShown('next')));
  if (toFinding) await breakAt(FAULTY_LINE).then(() => untilShown('continue'));
  const finding = toFinding
    ? await timed(() => untilShown('continue').then(() => peer.ask('exceptionInfo', { threadId })))
    : NaN;

  const exited = once(adapter, 'exit');
  await peer.request('disconnect', { terminateDebuggee: true });
  adapter.stdin.end();
  await exited;
  return { launch, step: median(steps), finding };
}

/** Needs a built dist/cli.js. The runs are interleaved, after one that fills the caches. */
export async function measureLatency(runs = 5): Promise<Latency[]> {
  const folder = mkdtempSync(join(tmpdir(), 'lldb-zombie-latency-'));
  const results: Latency[] = [];
  try {
    for (const { language, file, source, flags } of PROGRAMS) {
      const [path, binary] = [join(folder, file), join(folder, 'program')];
      writeFileSync(path, source);
      execFileSync('gcc', [path, ...flags(), '-g', '-O0', '-w', '-o', binary], { cwd: folder });
      const rounds = [];
      for (let round = 0; round <= runs; round++) {
        const stock = await debugOnce([findLldbDap()], binary, path, false);
        rounds.push({
          stock,
          ours: await debugOnce([process.execPath, packageFile('dist/cli.js'), 'dap'], binary, path, true),
        });
      }
      const counted = rounds.slice(1);
      const both = (name: 'launch' | 'step') => ({
        stock: median(counted.map(({ stock }) => stock[name])),
        ours: median(counted.map(({ ours }) => ours[name])),
      });
      results.push({
        language,
        launch: both('launch'),
        step: both('step'),
        finding: median(counted.map(({ ours }) => ours.finding)),
      });
    }
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
  return results;
}
