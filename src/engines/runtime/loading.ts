// Sees the runtime into the process: a launch must have loaded it, and an attach must find it there.
import { type EngineContext, Obstacle, type Stop, type StopVerdict } from '../engine';
import { addGnustepMarker, prepareGnustepMarker } from '../gnustep-marker';
import { hasRuntime, joinSession, leaveSession } from './entry-points';
import { passFaults, stopAtFaults } from './fault-signals';
import { breakAfterLoading, isStillLoading } from './load-check';
import type { RuntimeSession } from './session';

const OUT_OF_REACH = new Obstacle(
  'The process has the runtime, but cannot reach the temporary folder of this machine.',
  'Launch the program instead, or read its field report with `lldb-zombie decode`.',
);

export class Loading {
  private breakpoint?: number;
  private hasJoined = false;
  private passesFaults = false;
  /** Where an attach found the process. */
  private firstPc?: bigint;

  constructor(
    private readonly context: EngineContext,
    private readonly session: RuntimeSession,
    private readonly whenMissing: Obstacle,
  ) {}

  isLoaded(): boolean {
    return this.session.status().loadedIn !== undefined;
  }

  async start(): Promise<void> {
    const { lldb, program, request } = this.context;
    if (request === 'launch') await this.letRuntimeCatchFaults();
    if (this.isLoaded() || (request === 'attach' && !(await isStillLoading(lldb)))) return this.confirm();
    if (request === 'attach') this.firstPc = await this.pcOf((await lldb.threadIds())[0]);
    this.breakpoint = await breakAfterLoading(lldb, program);
  }

  afterEntry(): void {
    if (this.breakpoint !== undefined) void prepareGnustepMarker(this.context.lldb, this.context.program);
  }

  /** Gives nothing for a stop that has no part in loading. */
  async examineStop({ breakpointIds, signal, threadId }: Stop): Promise<StopVerdict | undefined> {
    if (this.breakpoint === undefined) return undefined;
    // lldb-dap 19 may tell twice of the trap with which a remote server greets it, and that is no crash.
    if (signal === 'SIGTRAP' && this.firstPc === (await this.pcOf(threadId))) return { type: 'own' };
    if (!breakpointIds.includes(this.breakpoint)) return undefined;
    await this.removeBreakpoint();
    await this.confirm();
    return { type: breakpointIds.length > 1 ? 'plain' : 'own' };
  }

  async detach(): Promise<void> {
    await this.removeBreakpoint();
    if (this.hasJoined) await leaveSession(this.context.lldb);
    if (this.passesFaults) await stopAtFaults(this.context.lldb);
    this.hasJoined = this.passesFaults = false;
  }

  private async confirm(): Promise<void> {
    const { lldb, program, request } = this.context;
    if (request === 'attach' && (await hasRuntime(lldb))) {
      this.hasJoined = await joinSession(lldb, this.session.folder).catch(() => false);
      if (!this.hasJoined) throw OUT_OF_REACH;
      await this.letRuntimeCatchFaults();
    }
    if (!this.isLoaded()) throw this.whenMissing;
    await addGnustepMarker(lldb, program);
  }

  private async letRuntimeCatchFaults(): Promise<void> {
    await passFaults(this.context.lldb);
    this.passesFaults = true;
  }

  private async pcOf(threadId = 0): Promise<bigint> {
    return (await this.context.lldb.frames(threadId, 1))[0]?.pc ?? 0n;
  }

  private async removeBreakpoint(): Promise<void> {
    if (this.breakpoint !== undefined) await this.context.lldb.command(`breakpoint delete ${this.breakpoint}`);
    this.breakpoint = undefined;
  }
}
