// Works out whether a stop is a finding, and adds to the engine's evidence what only the debugger can see.
import type { Evidence } from '../core/evidence';
import type { Finding } from '../core/finding';
import type { Engine, EngineContext, Stop, StopVerdict } from '../engines/engine';
import type { Findings } from './findings';
import { CRASH_SIGNALS, crashEvidence, type StopCause } from './raw-crash';

export type Outcome =
  | { type: 'hidden' }
  | { type: 'plain' }
  /** `trapped`: the thread stopped inside the engine, not at a faulting instruction. */
  | { type: 'finding'; finding: Finding; index: number; trapped: boolean; isSkipped?: boolean };

export class Examiner {
  private readonly crashes: Evidence[] = [];
  private publishing = Promise.resolve();

  constructor(
    private readonly engine: Engine,
    private readonly context: EngineContext,
    private readonly findings: Findings,
    private readonly warn: (error: unknown) => void,
  ) {}

  async examine(stop: Stop, cause?: StopCause): Promise<Outcome> {
    const verdict = await this.engine.examineStop(stop);
    if (verdict.type === 'own') return { type: 'hidden' };
    if (verdict.type === 'plain') return verdict;
    if (verdict.type === 'finding') return this.examineFinding(verdict);

    const isFirstCrash = cause && CRASH_SIGNALS.includes(cause.signal) && this.crashes.length === 0;
    const evidence = isFirstCrash && (await crashEvidence(this.context, stop.threadId, cause));
    if (!evidence) return { type: 'plain' };
    this.crashes.push(evidence);
    await this.publish();
    return this.outcomeOf(evidence, 0);
  }

  /** One report at a time, so that an older one never follows a newer. */
  publish(): Promise<void> {
    const { engine } = this;
    const next = async () => {
      const evidence = [...(await engine.evidence()), ...this.crashes];
      const name = engine.name === 'none' ? undefined : engine.name;
      await this.findings.publish(evidence, name, await engine.notes(), engine.coverage?.());
    };
    return (this.publishing = this.publishing.then(next, next));
  }

  private async examineFinding(verdict: StopVerdict & { type: 'finding' }): Promise<Outcome> {
    if (verdict.canGoOn && this.context.options.keepGoing) {
      this.publish().catch(this.warn);
      return { type: 'hidden' };
    }
    await this.publish();
    const [evidence] = await this.engine.evidence();
    if (!evidence) return { type: 'plain' };
    const outcome = await this.outcomeOf(evidence, verdict.incident ?? evidence.incidents.length - 1);
    return outcome.type === 'finding' ? { ...outcome, isSkipped: verdict.isSkipped } : outcome;
  }

  private async outcomeOf(evidence: Evidence, incident: number): Promise<Outcome> {
    const outcome = await this.findings.outcomeOf(evidence, incident);
    if (outcome === 'suppressed') this.engine.goOnAfterFinding?.();
    if (!outcome || outcome === 'suppressed') return { type: 'hidden' };
    return { type: 'finding', ...outcome, trapped: evidence.incidents[incident]?.type !== 'fault' };
  }
}
