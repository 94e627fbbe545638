// One process being watched: which engine does it, from before the launch to the last report.
import type { AddressInfo } from '../core/finding';
import { type Options, TOGGLE_NAMES, type Toggles } from '../core/options';
import { chooseEngine, createEngine, type EngineChoice, fallBack } from '../engines/choose';
import { type Engine, type EngineContext, Obstacle, type Stop } from '../engines/engine';
import type { Lldb } from '../engines/lldb';
import { noEngine } from '../engines/none/engine';
import { Examiner, type Outcome } from './examiner';
import { Findings } from './findings';
import type { Audience, Subject } from './parties';
import type { StopCause } from './raw-crash';

const POLL_INTERVAL_MS = 1000;

export class Watch {
  engine: Engine;
  /** With the toggles as they are now. */
  readonly options: Options;
  private readonly context: EngineContext;
  private readonly findings: Findings;
  private choice: EngineChoice = { engine: 'none' };
  /** Set once the engine has started. */
  private examiner?: Examiner;
  private timer?: NodeJS.Timeout;
  private quarantineSent?: string;

  constructor(
    private readonly subject: Subject,
    private readonly lldb: Lldb,
    private readonly audience: Audience,
    lldbDapPath: string,
  ) {
    const { request, program, platform, isCoreFile, isRemote } = subject;
    this.options = { ...subject.options };
    this.findings = new Findings(audience, subject, lldbDapPath);
    this.context = {
      ...{ lldb, options: this.options, request, program, platform, isCoreFile, isRemote },
      showProgress: (title, cancel) => audience.showProgress(title, cancel),
      lookAhead: (evidence) => this.findings.lookAhead(evidence),
    };
    this.engine = noEngine(this.context);
  }

  /** Gives the variables that the program must be launched with. */
  async prepare(): Promise<Record<string, string>> {
    await this.useEngine(chooseEngine(this.context));
    return this.engine.environment({ ...process.env, ...this.subject.env });
  }

  async start(): Promise<void> {
    const { engine, choice } = this;
    try {
      await engine.start();
    } catch (error) {
      return this.handOver(error);
    }
    if (choice.note) this.findings.addNote(choice.note);
    this.examiner = new Examiner(engine, this.context, this.findings, (error) => this.audience.warn(error));
    let polling: Promise<void> | undefined;
    this.timer = setInterval(() => (polling ??= this.poll().finally(() => (polling = undefined))), POLL_INTERVAL_MS);
  }

  async examine(stop: Stop, cause?: StopCause): Promise<Outcome> {
    try {
      return (await this.examiner?.examine(stop, cause)) ?? { type: 'plain' };
    } catch (error) {
      await this.handOver(error);
      // The engine gave up at a breakpoint of its own, where the user may have one too.
      return { type: stop.breakpointIds.length > 1 ? 'plain' : 'hidden' };
    }
  }

  /** Never fails: the program may be ending as it is asked. */
  async poll({ atStop = false } = {}): Promise<void> {
    const { quarantine, evidenceChanged } = (await this.engine.poll().catch(() => undefined)) ?? {};
    const text = JSON.stringify(quarantine);
    if (quarantine && (atStop || text !== this.quarantineSent)) this.audience.tell('lldbZombie/quarantine', quarantine);
    this.quarantineSent = text;
    if (evidenceChanged) await this.examiner?.publish().catch((error) => this.audience.warn(error));
  }

  /** The last report. `exited`: the program ended by itself. */
  async finish({ exited = false } = {}): Promise<void> {
    clearInterval(this.timer);
    const failure = this.engine.finish?.({ exited });
    await this.examiner?.publish();
    if (failure) throw failure;
  }

  async setToggles(changes: Partial<Toggles>): Promise<Toggles> {
    Object.assign(this.options, changes);
    const toggles = Object.fromEntries(TOGGLE_NAMES.map((name) => [name, this.options[name]])) as Toggles;
    await this.engine.setToggles(toggles);
    return toggles;
  }

  deadValues(values: bigint[]): Promise<bigint[]> {
    return this.lldb.whileStopped(() => this.engine.deadValues(values));
  }

  async addressInfo(address: bigint, wanted = { holders: false }): Promise<AddressInfo> {
    return this.findings.answer(await this.lldb.whileStopped(() => this.engine.query(address, wanted)));
  }

  async detach(): Promise<void> {
    if (this.examiner) await this.lldb.whileStopped(() => this.engine.detach());
  }

  dispose(): void {
    clearInterval(this.timer);
    this.engine.dispose();
  }

  private async useEngine(choice: EngineChoice): Promise<void> {
    this.choice = choice;
    try {
      this.engine = await createEngine(choice, this.context);
    } catch (error) {
      await this.useEngine(this.choiceAfter(error));
    }
  }

  private choiceAfter(error: unknown): EngineChoice {
    if (error instanceof Obstacle) return fallBack(this.choice, error, this.context);
    throw error;
  }

  /** Lets the next engine take over a process that has started. */
  private async handOver(error: unknown): Promise<void> {
    const choice = this.choiceAfter(error);
    await this.engine.detach();
    this.dispose();
    await this.useEngine(choice);
    await this.start();
  }
}
