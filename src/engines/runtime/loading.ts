// Waits until the loader has done its work, which is when the runtime must be in the process.
import type { EngineContext, Stop, StopVerdict } from '../engine';
import { addGnustepMarker, prepareGnustepMarker } from '../gnustep-marker';
import { breakAfterLoading, isStillLoading } from './load-check';

export class Loading {
  private breakpoint?: number;
  /** Where an attach found the process. */
  private firstPc?: bigint;

  constructor(
    private readonly context: EngineContext,
    /** Throws an Obstacle if the runtime is not there. */
    private readonly confirm: () => Promise<void>,
  ) {}

  async start({ isKnownLoaded = false } = {}): Promise<void> {
    const { lldb, program, request } = this.context;
    if (isKnownLoaded || (request === 'attach' && !(await isStillLoading(lldb)))) return this.finish();
    if (request === 'attach') this.firstPc = await this.pcOf((await lldb.threadIds())[0]);
    this.breakpoint = await breakAfterLoading(lldb, program);
  }

  afterEntry(): void {
    if (this.breakpoint !== undefined) void prepareGnustepMarker(this.context);
  }

  /** Gives nothing for a stop that has no part in loading. */
  async examineStop({ breakpointIds, signal, threadId }: Stop): Promise<StopVerdict | undefined> {
    if (this.breakpoint === undefined) return undefined;
    // lldb-dap 19 may tell twice of the trap with which a remote server greets it, and that is no crash.
    if (signal === 'SIGTRAP' && this.firstPc === (await this.pcOf(threadId))) return { type: 'own' };
    if (!breakpointIds.includes(this.breakpoint)) return undefined;
    await this.detach();
    await this.finish();
    return { type: breakpointIds.length > 1 ? 'plain' : 'own' };
  }

  async detach(): Promise<void> {
    if (this.breakpoint !== undefined) await this.context.lldb.command(`breakpoint delete ${this.breakpoint}`);
    this.breakpoint = undefined;
  }

  private async finish(): Promise<void> {
    await this.confirm();
    await addGnustepMarker(this.context);
  }

  private async pcOf(threadId = 0): Promise<bigint> {
    return (await this.context.lldb.frames(threadId, 1))[0]?.pc ?? 0n;
  }
}
