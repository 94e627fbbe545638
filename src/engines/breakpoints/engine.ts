// The adapter's side of the breakpoint engine. The watching is done inside LLDB, by scripts/lldb/lldb_zombie.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Evidence } from '../../core/evidence';
import { hex } from '../../core/finding';
import type { Toggles } from '../../core/options';
import type { QuarantineStatus } from '../../core/protocol';
import type { Engine, EngineContext, Stop, StopVerdict } from '../engine';
import { blindSpots, NOTHING_WATCHED } from './blind-spots';

interface Findings {
  evidence: Evidence;
  notes: string[];
}

export class BreakpointEngine implements Engine {
  readonly name = 'breakpoints';
  private readonly folder = mkdtempSync(join(tmpdir(), 'lldb-zombie-'));
  private findingsSeen?: string;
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

  start(): Promise<void> {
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
    return this.ask('verdict', stop.threadId);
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

  setToggles(toggles: Toggles): Promise<void> {
    return this.context.lldb.whileStopped(() => this.ask('set_options', toggles));
  }

  async notes(): Promise<string[]> {
    const findings = await this.findings();
    return findings ? [blindSpots(this.context.request), ...findings.notes] : [NOTHING_WATCHED];
  }

  detach(): Promise<void> {
    return this.ask('stop');
  }

  dispose(): void {
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 3 });
  }
}
