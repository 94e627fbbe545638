// The adapter's side of the breakpoint engine. The watching is done inside LLDB, by scripts/lldb/lldb_zombie.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Evidence } from '../../core/evidence';
import { hex } from '../../core/finding';
import type { Toggles } from '../../core/options';
import type { QuarantineStatus } from '../../core/protocol';
import { type Engine, type EngineContext, type EngineKind, Obstacle, type Stop, type StopVerdict } from '../engine';
import { blindSpots, NOTHING_WATCHED } from './blind-spots';

interface Findings {
  evidence: Evidence;
  notes: string[];
}

const NO_PYTHON = new Obstacle(
  "The breakpoint engine needs LLDB's Python, which this LLDB lacks.",
  "Install LLDB's Python module (python3-lldb-19 on Debian), or choose another LLDB with lldbDapPath.",
  { type: 'open-setting', setting: 'lldbZombie.lldbDapPath' },
);

class BreakpointEngine implements Engine {
  readonly name = 'breakpoints';
  private readonly folder = mkdtempSync(join(tmpdir(), 'lldb-zombie-'));
  private findingsSeen?: string;
  private hasStarted = false;
  private hasStopped = false;

  constructor(private readonly context: EngineContext) {}

  private ask<Result>(name: string, argument?: unknown): Promise<Result> {
    return this.context.lldb.call<Result>('zombie_breakpoints', name, argument);
  }

  environment(current: Readonly<Record<string, string | undefined>>): Record<string, string> {
    const { os } = this.context.platform;
    const wantsApplesZombies = os && os !== 'linux' && this.context.options.zombies && !('NSZombieEnabled' in current);
    return wantsApplesZombies ? { NSZombieEnabled: 'YES' } : {};
  }

  async start(): Promise<void> {
    if (!(await this.context.lldb.hasPython())) throw NO_PYTHON;
    this.hasStarted = true;
    // For an attach the platform may be no more than a guess from this machine, and LLDB knows better.
    const platform = this.context.program ? { os: this.context.platform.os } : {};
    return this.ask('start', { options: this.context.options, platform, folder: this.folder });
  }

  /** Makes the next hit stop the program, since LLDB loses a pause that comes amid hits. Gives the way to withdraw. */
  askToStop(): () => void {
    const request = join(this.folder, 'stop');
    writeFileSync(request, '');
    return () => rmSync(request, { force: true });
  }

  async examineStop(stop: Stop): Promise<StopVerdict> {
    // lldb-dap 19 may tell twice of the trap with which a remote server greets it, and that is no crash.
    const mayRepeatEntry = !this.hasStopped && this.context.request === 'attach' && stop.signal === 'SIGTRAP';
    this.hasStopped = true;
    if (mayRepeatEntry && !(await this.ask('is_at_new_signal', stop.threadId))) return { type: 'own' };
    const verdict = await this.ask<StopVerdict>('verdict', stop.threadId);
    return verdict.type === 'finding' ? { ...verdict, isSkipped: true } : verdict;
  }

  /** The scripts keep these files current, since LLDB cannot safely be asked while its breakpoints are being hit. */
  private published(name: 'findings' | 'quarantine'): Promise<string | undefined> {
    return readFile(join(this.folder, `${name}.json`), 'utf8').catch(() => undefined);
  }

  /** There is no file before `main`, or when it could not be written. */
  private async findings(): Promise<Findings | null> {
    const text = await this.published('findings');
    return text ? (JSON.parse(text) as Findings) : this.ask('findings');
  }

  async evidence(): Promise<Evidence[]> {
    const findings = await this.findings();
    return findings ? [findings.evidence] : [];
  }

  async poll(): ReturnType<Engine['poll']> {
    const [findings, quarantine] = await Promise.all([this.published('findings'), this.published('quarantine')]);
    const evidenceChanged = findings !== this.findingsSeen;
    this.findingsSeen = findings;
    return { quarantine: quarantine ? (JSON.parse(quarantine) as QuarantineStatus) : undefined, evidenceChanged };
  }

  async deadValues(values: bigint[]): Promise<bigint[]> {
    return (await this.ask<string[]>('dead_values', values.map(hex))).map(BigInt);
  }

  query(address: bigint, { holders }: { holders: boolean }): Promise<Evidence> {
    return this.ask('query', { address: hex(address), holders });
  }

  /** Until it starts there is nothing to do: it reads the options then. */
  async setToggles(toggles: Toggles): Promise<void> {
    if (this.hasStarted) await this.context.lldb.whileStopped(() => this.ask('set_options', toggles));
  }

  async notes(): Promise<string[]> {
    const findings = await this.findings();
    return findings ? [blindSpots(this.context.request), ...findings.notes] : [NOTHING_WATCHED];
  }

  async detach(): Promise<void> {
    if (this.hasStarted) await this.ask('stop');
  }

  dispose(): void {
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 3 });
  }
}

export const BREAKPOINT_ENGINE: EngineKind = {
  name: 'breakpoints',
  title: 'breakpoint engine',
  create: (context) => new BreakpointEngine(context),
};
