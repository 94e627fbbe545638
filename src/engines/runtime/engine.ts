// The adapter's side of the runtime engine. The runtime does the watching, and stops the program with SIGTRAP.
import { contains } from '../../core/analysis/block-facts';
import { isJustPast } from '../../core/analysis/fault';
import { limitNotes } from '../../core/analysis/limits';
import { UserError } from '../../core/errors';
import type { Evidence, Incident, RawHolder } from '../../core/evidence';
import type { Report } from '../../core/finding';
import type { Toggles } from '../../core/options';
import { readTraceablePoison } from '../../core/poison';
import { type Engine, type EngineContext, Obstacle, type Stop, type StopVerdict } from '../engine';
import { callFunction, selectThread } from '../lldb';
import { findDeadBlocks } from './dead-blocks';
import { hasRuntime, joinSession, leaveSession } from './entry-points';
import { Expressions } from './expressions';
import { initCommandsFor, passFaults, stopAtFaults } from './fault-signals';
import { Loading } from './loading';
import { findLocalHolders, withLocalHolders } from './local-holders';
import { isStopFor, mayBeOfExpression } from './own-stop';
import { readMemory } from './read-memory';
import { showHolderSearches } from './search-progress';
import { RuntimeSession } from './session';

const MAX_KEPT_ANSWERS = 1000;

const NEVER_STARTED = 'The program ended before the runtime had started in it, so nothing was watched.';
const OUT_OF_REACH = new Obstacle(
  'The process has the runtime, but cannot reach the temporary folder of this one.',
  'Launch the program instead, or read its field report with `lldb-zombie decode`.',
);
const FINDINGS_LOST = new UserError(
  "A finding could not be stored, and went to the program's standard error instead.",
  'Make room in the temporary folder, or set TMPDIR to another.',
);

function canGoOn(incident: Incident | undefined): boolean {
  if (incident?.type !== 'fault') return true;
  const address = BigInt(incident.fault.address ?? 0);
  // A guarded block's pages can be opened again. Any other fault would only come back.
  return incident.blocks.some(
    (block) => block.guarded && block.state !== 'live' && (contains(block, address) || isJustPast(block, address)),
  );
}

export class RuntimeEngine implements Engine {
  readonly name = 'runtime';
  readonly initCommands: string[];
  private readonly session: RuntimeSession;
  private readonly loading: Loading;
  private readonly expressions: Expressions;
  private endSearchProgress?: () => void;
  private ending?: { exited: boolean };
  /** By incident, for those that the program has stopped at. They can be read only during that stop. */
  private readonly locals = new Map<number, RawHolder[][] | undefined>();
  private stopsSeen = 0;
  private isDyingOfTrap = false;
  private polled: Evidence[] = [];
  /** For the values found dead at this stop: what stays the same for as long as an answer about them does. */
  private readonly stamps = new Map<bigint, string>();
  private readonly answers = new Map<string, Evidence>();

  constructor(
    private readonly context: EngineContext,
    library: string,
    whenMissing: Obstacle,
  ) {
    this.session = new RuntimeSession(library, context.options, 'debugger', context.program?.sandbox);
    this.loading = new Loading(context, () => this.confirmLoaded(whenMissing));
    this.expressions = new Expressions(context.lldb, this.session);
    this.initCommands = initCommandsFor(context.platform);
  }

  environment(current: Readonly<Record<string, string | undefined>>): Record<string, string> {
    return this.session.environment(current);
  }

  async start(): Promise<void> {
    if (this.context.request === 'launch') await passFaults(this.context.lldb);
    await this.loading.start({ isKnownLoaded: this.isLoaded() });
    this.endSearchProgress = showHolderSearches(this.session, this.context);
  }

  private isLoaded(): boolean {
    return this.session.status().loadedIn !== undefined;
  }

  /** A process that was started elsewhere with the runtime in it is made to join this session, with all that it has recorded. */
  private async confirmLoaded(whenMissing: Obstacle): Promise<void> {
    const { lldb, request } = this.context;
    if (request === 'attach' && (await hasRuntime(lldb))) {
      if (!(await joinSession(lldb, this.session.folder).catch(() => false))) throw OUT_OF_REACH;
      await passFaults(lldb);
    }
    if (!this.isLoaded()) throw whenMissing;
  }

  afterEntry(): void {
    this.loading.afterEntry();
  }

  isOwnCode(pc: bigint): boolean {
    const { start, end } = this.session.status().code;
    return pc >= start && pc < end;
  }

  async examineStop(stop: Stop): Promise<StopVerdict> {
    const { lldb } = this.context;
    this.stamps.clear();
    const whileLoading = await this.loading.examineStop(stop);
    if (whileLoading) return whileLoading;

    const { stops, stoppedThread: kernelThread } = this.session.status();
    const evidence = stops === this.stopsSeen ? undefined : this.session.evidence().find(this.isDebugged);
    if (stops === this.stopsSeen || !(await isStopFor(lldb, stop, { kernelThread, evidence }))) {
      return { type: this.isDyingOfTrap && stop.signal === 'SIGTRAP' ? 'own' : 'foreign' };
    }
    this.stopsSeen = stops;
    const incident = evidence?.incidents.at(-1);
    // When the program's own trap is the finding, that signal and the runtime's are one, and it must arrive.
    this.isDyingOfTrap = incident?.type === 'fault' && incident.fault.signal === 'SIGTRAP';
    await lldb.command(`process handle --pass ${this.isDyingOfTrap} SIGTRAP`);
    // Its report could not be stored, so the runtime has printed it.
    if (!evidence || !incident) return { type: 'plain' };
    // Swift's LLDB may leave another thread selected, and the console's commands would be about that one.
    await selectThread(lldb, stop.threadId).catch(() => {});
    const [locals] = await Promise.all([findLocalHolders(lldb, incident.blocks), this.context.lookAhead(evidence)]);
    this.locals.set(evidence.incidents.length - 1, locals);
    return { type: 'finding', canGoOn: canGoOn(incident) };
  }

  goOnAfterFinding(): void {
    this.session.goOnAfterThisStop();
  }

  evidence(): Promise<Evidence[]> {
    const all = this.session.evidence();
    const debugged = all.filter(this.isDebugged).map((evidence) => this.withLocals(evidence));
    return Promise.resolve([...debugged, ...all.filter((evidence) => !this.isDebugged(evidence))]);
  }

  private readonly isDebugged = ({ process }: Evidence): boolean => process?.pid === this.session.status().loadedIn;

  /**
   * An incident whose stop is still on its way waits for it, or it would be printed without its locals.
   * A breakpoint's condition that crashes leaves one whose stop never comes, and that is no finding.
   */
  private withLocals(evidence: Evidence): Evidence {
    const lastStop = this.ending ? Infinity : Math.max(-1, ...this.locals.keys());
    const incidents = evidence.incidents.flatMap((incident, index) => {
      if (!this.locals.has(index)) return index > lastStop || mayBeOfExpression(evidence, incident) ? [] : [incident];
      return [{ ...incident, blocks: withLocalHolders(incident.blocks, this.locals.get(index)) }];
    });
    return { ...evidence, incidents };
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
    const answered = await callFunction(this.context.lldb, expression);
    if (answered !== 1) throw new Error('The runtime could not write its answer. Check that the disk is not full.');
    const answer = this.session.readAnswer();
    if (holders && answer.query) {
      const { blocks } = answer.query;
      answer.query.blocks = withLocalHolders(blocks, await findLocalHolders(this.context.lldb, blocks));
    }
    if (this.answers.size >= MAX_KEPT_ANSWERS) this.answers.clear();
    if (stamp) this.answers.set(stamp, answer);
    return answer;
  }

  unrecorded<Result>(work: () => Promise<Result>, how: { mayCrash: boolean }): Promise<Result> {
    return this.expressions.unrecorded(work, how);
  }

  withDeadBlocksOpen<Result>(addresses: bigint[], work: () => Promise<Result>): Promise<Result> {
    return this.expressions.withDeadBlocksOpen(addresses, work);
  }

  setToggles(toggles: Toggles): Promise<void> {
    return Promise.resolve(this.session.setToggles(toggles));
  }

  notes(): Promise<string[]> {
    const neverStarted = this.ending?.exited && !this.isLoaded() ? [NEVER_STARTED] : [];
    return Promise.resolve([...neverStarted, ...limitNotes(this.session.status().limits)]);
  }

  coverage(): Report['coverage'] {
    return this.ending && this.isLoaded() ? this.session.coverage() : undefined;
  }

  finish(how: { exited: boolean }): Error | undefined {
    this.ending = how;
    this.endSearchProgress?.();
    return how.exited && this.session.lostFindings() > 0 ? FINDINGS_LOST : undefined;
  }

  async detach(): Promise<void> {
    const { lldb, request } = this.context;
    await this.loading.detach();
    if (request === 'attach' && !this.isLoaded()) return;
    if (request === 'attach') await leaveSession(lldb);
    await stopAtFaults(lldb);
  }

  dispose(): void {
    this.endSearchProgress?.();
    this.session.dispose();
  }
}
