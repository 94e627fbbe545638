// Works out whether a stop is a finding, and adds to the engine's evidence what only the debugger can see.
import type { Evidence, Fault, RawHolder } from '../core/evidence';
import type { Finding } from '../core/finding';
import type { Engine, EngineContext, Stop } from '../engines/engine';
import type { Findings } from './findings';
import { findLocalHolders, withLocalHolders } from '../engines/runtime/local-holders';
import { crashEvidence, readFault } from './raw-crash';
import { CRASH_SIGNALS, type StopCause } from '../adapter/watch/stop-text';

export type Outcome =
  | { type: 'hidden' }
  | { type: 'plain' }
  /** `trapped`: the thread stopped inside the engine, not at a faulting instruction. */
  | { type: 'finding'; finding: Finding; index: number; trapped: boolean };

export class Examiner {
  private readonly crashes: Evidence[] = [];
  /** For each incident that the runtime has stopped for. They can be read only during that stop. */
  private readonly locals: (RawHolder[][] | undefined)[] = [];
  private publishing = Promise.resolve();

  constructor(
    private readonly engine: Engine,
    private readonly context: EngineContext,
    private readonly findings: Findings,
    private readonly warn: (error: unknown) => void,
  ) {}

  async examine(stop: Stop, cause?: StopCause): Promise<Outcome> {
    const { lldb, platform, program } = this.context;
    let fault: Promise<Fault> | undefined;
    const isCrash = cause && CRASH_SIGNALS.includes(cause.signal);
    const faultOfStop = () => (isCrash ? (fault ??= readFault(lldb, stop.threadId, cause)) : undefined);
    // The runtime's own stop is a SIGTRAP, whose registers are of no use.
    const known = this.engine.name === 'runtime' ? undefined : await faultOfStop();
    const verdict = await this.engine.examineStop({ ...stop, fault: known });
    if (verdict.type === 'own') return { type: 'hidden' };
    if (verdict.type === 'finding') return this.examineFinding(verdict.canGoOn, verdict.incident);

    const crash = await faultOfStop();
    // A sanitizer's handler only prints its report and ends the program, perhaps with a second signal.
    if (!crash || (crash.handled && !program?.sanitizer) || this.crashes.length > 0) return { type: 'plain' };
    const evidence = await crashEvidence(lldb, stop.threadId, { ...crash, handled: false }, platform);
    this.crashes.push(evidence);
    await this.publish();
    return this.outcomeOf(evidence, 0);
  }

  /** One report at a time, so that an older one never follows a newer. */
  publish({ last = false } = {}): Promise<void> {
    const { engine } = this;
    const next = async () => {
      const evidence = [...(await this.evidence(last)), ...this.crashes];
      await this.findings.publish(evidence, engine.name === 'none' ? undefined : engine.name, await engine.notes());
    };
    return (this.publishing = this.publishing.then(next, next));
  }

  /** An incident whose stop is still on its way waits for it, or it would be printed without its locals. */
  private async evidence(last = false): Promise<Evidence[]> {
    const all = await this.engine.evidence();
    if (this.engine.name !== 'runtime') return all;
    return all.map((evidence) => {
      if (!this.engine.isDebugged?.(evidence)) return evidence;
      const incidents = evidence.incidents.slice(0, last ? undefined : this.locals.length).map((incident, index) => ({
        ...incident,
        blocks: withLocalHolders(incident.blocks, this.locals[index]),
      }));
      return { ...evidence, incidents };
    });
  }

  private async examineFinding(canGoOn: boolean, index?: number): Promise<Outcome> {
    const [recorded] = await this.engine.evidence();
    // Its report could not be stored, so the runtime has printed it.
    if (!recorded || this.engine.isDebugged?.(recorded) === false) return { type: 'plain' };
    const incident = index ?? recorded.incidents.length - 1;
    if (this.engine.name === 'runtime') {
      const search = findLocalHolders(this.context.lldb, recorded.incidents[incident]?.blocks ?? []);
      [this.locals[incident]] = await Promise.all([search.catch(() => undefined), this.findings.lookAhead(recorded)]);
    }
    if (canGoOn && this.context.options.keepGoing) {
      this.publish().catch(this.warn);
      return { type: 'hidden' };
    }
    await this.publish();
    const [evidence = recorded] = await this.evidence();
    return this.outcomeOf(evidence, incident);
  }

  private async outcomeOf(evidence: Evidence, incident: number): Promise<Outcome> {
    const outcome = await this.findings.outcomeOf(evidence, incident);
    if (outcome === 'suppressed') this.engine.goOnAfterFinding?.();
    if (!outcome || outcome === 'suppressed') return { type: 'hidden' };
    return { type: 'finding', ...outcome, trapped: evidence.incidents[incident]?.type !== 'fault' };
  }
}
