// One process being watched: which engine does it, from before the launch to the last report.
import { UserError } from '../core/errors';
import type { AddressInfo } from '../core/finding';
import { type Options, TOGGLE_NAMES, type Toggles } from '../core/options';
import type { Engine, EngineContext, Lldb, Stop } from '../engines/engine';
import type { Configuration } from '../adapter/launch/configuration';
import type { Client } from '../adapter/dap/client';
import { chooseEngine, type EngineChoice, fallBack, notLoaded } from '../engines/choose';
import { createEngine } from '../adapter/watch/create-engine';
import { Examiner, type Outcome } from './examiner';
import { Findings } from './findings';
import { addGnustepMarker, prepareGnustepMarker } from '../engines/gnustep-marker';
import { breakAfterLoading } from '../engines/runtime/load-check';
import { findLocalHolders, withLocalHolders } from '../engines/runtime/local-holders';
import { noEngine } from '../engines/none/engine';
import { RuntimeEngine } from '../engines/runtime/engine';
import { showHolderSearches } from '../engines/runtime/search-progress';
import type { StopCause } from '../adapter/watch/stop-text';

const POLL_INTERVAL_MS = 1000;
const NEVER_STARTED = 'The program ended before the runtime had started in it, so nothing was watched.';
const FINDINGS_LOST = new UserError(
  "A finding could not be stored, and went to the program's standard error instead.",
  'Make room in the temporary folder, or set TMPDIR to another.',
);

export class Watch {
  engine: Engine;
  /** With the toggles as they are now. */
  readonly options: Options;
  private readonly context: EngineContext;
  private readonly findings: Findings;
  /** Set once the engine has started. */
  private examiner?: Examiner;
  private readonly cleanUps: (() => void)[] = [];
  private loadBreakpoint?: number;
  private quarantineSent?: string;

  constructor(
    private readonly config: Configuration,
    private readonly lldb: Lldb,
    private readonly client: Client,
    lldbDapPath: string,
  ) {
    const { request, program, platform } = config;
    this.options = { ...config.options };
    this.context = { lldb, options: this.options, request, program, platform };
    this.engine = noEngine(platform);
    this.findings = new Findings(client, config, lldbDapPath);
  }

  /** Gives the variables that the program must be launched with. */
  async prepare(): Promise<Record<string, string>> {
    await this.useEngine(chooseEngine(this.config));
    return this.engine.environment({ ...process.env, ...this.config.env });
  }

  async start(): Promise<void> {
    const { engine } = this;
    await engine.start();
    this.examiner = new Examiner(engine, this.context, this.findings, (error) => this.client.warn(error));
    if (engine instanceof RuntimeEngine) {
      this.cleanUps.push(showHolderSearches(engine.session, this.client));
      if (!engine.isLoaded()) this.loadBreakpoint = await breakAfterLoading(this.lldb, this.config.program);
    }
    const isMarkerDue = engine.name !== 'breakpoints' && this.loadBreakpoint === undefined;
    if (isMarkerDue) await addGnustepMarker(this.lldb, this.config.program);
    let polling: Promise<void> | undefined;
    const timer = setInterval(() => (polling ??= this.poll().finally(() => (polling = undefined))), POLL_INTERVAL_MS);
    this.cleanUps.push(() => clearInterval(timer));
  }

  /** Called once the first stop has been dealt with. LLDB has time on its hands while the libraries load. */
  afterEntry(): void {
    if (this.loadBreakpoint !== undefined) void prepareGnustepMarker(this.lldb, this.config.program);
  }

  async examine(stop: Stop, cause?: StopCause): Promise<Outcome> {
    if (this.loadBreakpoint !== undefined && stop.breakpointIds.includes(this.loadBreakpoint)) {
      await this.confirmLoaded();
      return { type: stop.breakpointIds.length > 1 ? 'plain' : 'hidden' };
    }
    return this.examiner?.examine(stop, cause) ?? { type: 'plain' };
  }

  /** Never fails: the program may be ending as it is asked. */
  async poll({ atStop = false } = {}): Promise<void> {
    const { quarantine, evidenceChanged } = (await this.engine.poll().catch(() => undefined)) ?? {};
    const text = JSON.stringify(quarantine);
    if (quarantine && (atStop || text !== this.quarantineSent)) this.client.tell('lldbZombie/quarantine', quarantine);
    this.quarantineSent = text;
    if (evidenceChanged) await this.examiner?.publish().catch((error) => this.client.warn(error));
  }

  /** The last report. `exited`: the program ended by itself. */
  async finish({ exited = false } = {}): Promise<void> {
    this.stopTimers();
    const runtime = exited && this.engine instanceof RuntimeEngine ? this.engine : undefined;
    if (runtime && !runtime.isLoaded()) this.findings.addNote(NEVER_STARTED);
    await this.examiner?.publish({ last: true });
    if (runtime && runtime.lostFindings() > 0) throw FINDINGS_LOST;
  }

  async setToggles(changes: Partial<Toggles>): Promise<Toggles> {
    Object.assign(this.options, changes);
    const toggles = Object.fromEntries(TOGGLE_NAMES.map((name) => [name, this.options[name]])) as Toggles;
    // The breakpoint engine reads the options when it starts.
    if (this.examiner || this.engine.name === 'runtime') await this.engine.setToggles(toggles);
    return toggles;
  }

  deadValues(values: bigint[]): Promise<bigint[]> {
    return this.lldb.whileStopped(() => this.engine.deadValues(values));
  }

  async addressInfo(address: bigint, wanted = { holders: false }): Promise<AddressInfo> {
    const evidence = await this.lldb.whileStopped(async () => {
      const answer = await this.engine.query(address, wanted);
      if (!wanted.holders || !answer.query || this.engine.name !== 'runtime') return answer;
      const blocks = withLocalHolders(answer.query.blocks, await findLocalHolders(this.lldb, answer.query.blocks));
      return { ...answer, query: { ...answer.query, blocks } };
    });
    return this.findings.answer(evidence);
  }

  async detach(): Promise<void> {
    if (!this.examiner) return;
    await this.lldb.whileStopped(async () => {
      await this.removeLoadBreakpoint();
      await this.engine.detach();
    });
  }

  dispose(): void {
    this.stopTimers();
    this.engine.dispose();
  }

  private stopTimers(): void {
    for (const cleanUp of this.cleanUps.splice(0)) cleanUp();
  }

  private async useEngine(choice: EngineChoice): Promise<void> {
    const { engine, note } = await createEngine(choice, this.context, this.client);
    this.engine = engine;
    if (note) this.findings.addNote(note);
  }

  private async removeLoadBreakpoint(): Promise<void> {
    if (this.loadBreakpoint !== undefined) await this.lldb.command(`breakpoint delete ${this.loadBreakpoint}`);
    this.loadBreakpoint = undefined;
  }

  private async confirmLoaded(): Promise<void> {
    await this.removeLoadBreakpoint();
    if (this.engine instanceof RuntimeEngine && this.engine.isLoaded()) {
      return addGnustepMarker(this.lldb, this.config.program);
    }
    const choice = fallBack(notLoaded(this.config), this.config);
    await this.engine.detach();
    this.dispose();
    await this.useEngine(choice);
    await this.start();
  }
}
