// The adapter's side of the runtime engine. The runtime does the watching, and stops the program with SIGTRAP.
import { limitNotes } from '../../core/analysis/limits';
import type { Evidence, Incident } from '../../core/evidence';
import type { Toggles } from '../../core/options';
import { readTraceablePoison } from '../../core/poison';
import type { Engine, EngineContext, Stop, StopVerdict } from '../engine';
import { findDeadBlocks } from './dead-blocks';
import { RuntimeSession } from './session';
import { readMemory } from './read-memory';

/** The runtime's own handler must see these first. */
const CAUGHT_SIGNALS = 'SIGSEGV SIGBUS SIGILL SIGFPE SIGABRT';
const MAX_KEPT_ANSWERS = 1000;

function canGoOn(incident: Incident | undefined): boolean {
  if (incident?.type !== 'fault') return true;
  const address = BigInt(incident.fault.address ?? 0);
  // A guarded block's pages can be opened again. Any other fault would only come back.
  return incident.blocks.some(
    ({ guarded, start, size = 0 }) => guarded && address >= BigInt(start) && address < BigInt(start) + BigInt(size),
  );
}

export class RuntimeEngine implements Engine {
  readonly name = 'runtime';
  readonly session: RuntimeSession;
  private stopsSeen = 0;
  private isDyingOfTrap = false;
  private polled: Evidence[] = [];
  /** For the values found dead at this stop: what stays the same for as long as an answer about them does. */
  private readonly stamps = new Map<bigint, string>();
  private readonly answers = new Map<string, Evidence>();

  constructor(
    private readonly context: EngineContext,
    library: string,
  ) {
    this.session = new RuntimeSession(library, context.options, 'debugger');
  }

  environment(current: Readonly<Record<string, string | undefined>>): Record<string, string> {
    return this.session.environment(current);
  }

  async start(): Promise<void> {
    await this.context.lldb.command(`process handle --pass true --stop false --notify false ${CAUGHT_SIGNALS}`);
  }

  isLoaded(): boolean {
    return this.session.status().loadedIn !== undefined;
  }

  isDebugged({ process }: Evidence): boolean {
    return process?.pid === this.session.status().loadedIn;
  }

  isOwnCode(pc: bigint): boolean {
    const { start, end } = this.session.status().code;
    return pc >= start && pc < end;
  }

  async examineStop(stop: Stop): Promise<StopVerdict> {
    this.stamps.clear();
    const { stops, stoppedThread } = this.session.status();
    // LLDB calls the trap a breakpoint or a step when it arrives where one is due, so the reason is no guide.
    if (stops === this.stopsSeen || stoppedThread !== stop.threadId) {
      return { type: this.isDyingOfTrap && stop.signal === 'SIGTRAP' ? 'own' : 'foreign' };
    }
    this.stopsSeen = stops;
    const incident = (await this.evidence())[0]?.incidents.at(-1);
    // When the program's own trap is the finding, that signal and the runtime's are one, and it must arrive.
    this.isDyingOfTrap = incident?.type === 'fault' && incident.fault.signal === 'SIGTRAP';
    await this.context.lldb.command(`process handle --pass ${this.isDyingOfTrap} SIGTRAP`);
    return { type: 'finding', canGoOn: canGoOn(incident) };
  }

  /** Findings whose report could not be written. The runtime prints those on the program's standard error. */
  lostFindings(): number {
    const stored = this.session.evidence().reduce((sum, { incidents }) => sum + incidents.length, 0);
    return this.session.status().findings - stored;
  }

  goOnAfterFinding(): void {
    this.session.goOnAfterThisStop();
  }

  evidence(): Promise<Evidence[]> {
    const rank = (evidence: Evidence) => (this.isDebugged(evidence) ? 0 : 1);
    return Promise.resolve(this.session.evidence().sort((a, b) => rank(a) - rank(b)));
  }

  async poll(): ReturnType<Engine['poll']> {
    const evidence = this.session.evidence();
    const evidenceChanged = evidence.some((one, index) => one !== this.polled[index]);
    this.polled = evidence;
    return { quarantine: this.isLoaded() ? this.session.quarantine() : undefined, evidenceChanged };
  }

  async deadValues(values: bigint[]): Promise<bigint[]> {
    const { loadedIn, pageMap } = this.session.status();
    const dead = await findDeadBlocks(pageMap, values, (ranges) => readMemory(this.context.lldb, loadedIn, ranges));
    for (const value of values) if (readTraceablePoison(value)?.fill === 'freed') dead.set(value, 'tag');
    for (const [value, stamp] of dead) this.stamps.set(value, `${value} ${stamp}`);
    return values.filter((value) => dead.has(value) || readTraceablePoison(value));
  }

  async query(address: bigint, { holders }: { holders: boolean }): Promise<Evidence> {
    const stamp = holders ? undefined : this.stamps.get(address);
    const kept = stamp && this.answers.get(stamp);
    if (kept) return kept;
    if (!this.isLoaded()) throw new Error('The runtime has not started yet. Ask at a later stop.');
    const expression = this.session.queryExpression(address, { holders });
    const answered = await this.context.lldb.call<number>('zombie_inspect', 'call_function', expression);
    if (answered !== 1) throw new Error('The runtime could not write its answer. Check that the disk is not full.');
    const answer = this.session.readAnswer();
    if (this.answers.size >= MAX_KEPT_ANSWERS) this.answers.clear();
    if (stamp) this.answers.set(stamp, answer);
    return answer;
  }

  setToggles(toggles: Toggles): Promise<void> {
    return Promise.resolve(this.session.setToggles(toggles));
  }

  notes(): Promise<string[]> {
    return Promise.resolve(limitNotes(this.session.status().limits));
  }

  async detach(): Promise<void> {
    await this.context.lldb.command(`process handle --pass true --stop true --notify true ${CAUGHT_SIGNALS}`);
  }

  dispose(): void {
    this.session.dispose();
  }
}
