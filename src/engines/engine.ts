// The one interface of both engines, and what the middleware gives them to work with.
import type { Evidence, Fault } from '../core/evidence';
import type { Options, Toggles } from '../core/options';
import type { Platform } from '../core/platform';
import type { QuarantineStatus } from '../core/protocol';
import type { ProgramInfo } from '../symbols/program';

/** The LLDB that debugs the program. The user sees nothing of what is asked of it here. */
export interface Lldb {
  /** Runs a command and gives its output. Rejects when LLDB prints an error. */
  command(text: string): Promise<string>;
  /**
   * Calls `name(debugger, argument)` in a module of scripts/lldb/, which is imported on first use.
   * The argument and the result travel as JSON, so addresses go as hex strings. An exception rejects.
   */
  call<Result>(module: string, name: string, argument?: unknown): Promise<Result>;
  /** Does the work with the program stopped. A running program is paused for it, and goes on afterwards. */
  whileStopped<Result>(work: () => Promise<Result>): Promise<Result>;
}

export interface EngineContext {
  lldb: Lldb;
  options: Options;
  request: 'launch' | 'attach';
  /** Left out for an attach that names no file. */
  program?: ProgramInfo;
  platform: Platform;
}

/** Why one thread stopped. */
export interface Stop {
  /** LLDB's `SBThread.GetThreadID()`. */
  threadId: number;
  /** As in the protocol's `stopped` event: 'breakpoint', 'step', 'exception', 'pause' and others. */
  reason: string;
  description: string;
  /** lldb-dap before 22 names only the first breakpoint at an address. */
  breakpointIds: number[];
  /** Set for a signal, or for the Mach exception that stands for one. */
  signal?: string;
  /** Set when the signal is a crash. */
  fault?: Fault;
}

export type StopVerdict =
  /** Not the engine's. The user sees it, and a `fault` is reported as an ordinary crash. */
  | { type: 'foreign' }
  /** The engine's own business. The program is resumed, and the user sees nothing. */
  | { type: 'own' }
  | {
      /** `evidence()` now holds it. */
      type: 'finding';
      /** Resuming lets the program carry on, so `keepGoing` need not show the stop. */
      canGoOn: boolean;
      /** Its index in the `incidents` of the first evidence. By default it is the last. */
      incident?: number;
    };

/** An engine watches one process. A restart gets a new one, once this one has been detached and disposed of. */
export interface Engine {
  readonly name: 'runtime' | 'breakpoints' | 'none';
  /** The variables to set for a launch, given the environment that the program would have had. */
  environment(current: Readonly<Record<string, string | undefined>>): Record<string, string>;
  /**
   * Called once, with the process stopped: at its first instruction, at the program's entry point when the
   * other engine has failed to load, or wherever an attach found it. The middleware resumes it.
   */
  start(): Promise<void>;
  /** Called for each thread that has a reason to stop, steps and the user's breakpoints included, so be quick. */
  examineStop(stop: Stop): Promise<StopVerdict>;
  /** Makes the program carry on from this stop as it would under `keepGoing`, where resuming alone would not. */
  goOnAfterFinding?(): void;
  /**
   * For an engine whose breakpoints make LLDB lose a pause: the next hit stops the program, with the verdict `own`.
   * Gives the way to take that back.
   */
  askToStop?(): () => void;
  /** For an engine that also watches child processes: whether this is the evidence of the debugged one. */
  isDebugged?(evidence: Evidence): boolean;
  /** Whether this is code that the engine has put into the process. Its frames are hidden. */
  isOwnCode?(pc: bigint): boolean;
  /**
   * All that has been recorded, one for each process, the debugged one first. Incidents keep their order.
   * It is also called while the program runs, when `poll` says so, and once more after it has ended.
   */
  evidence(): Promise<Evidence[]>;
  /** Called about once a second and at each stop. It must not stop a running program. */
  poll(): Promise<{ quarantine?: QuarantineStatus; evidenceChanged?: boolean }>;
  /** Which of these values point into a dead block, or are a fill that names a block. The program is stopped. */
  deadValues(values: bigint[]): Promise<bigint[]>;
  /** An `Evidence` whose `query` is about this address. The program is stopped. */
  query(address: bigint, wanted: { holders: boolean }): Promise<Evidence>;
  /** The program may be running: use `whileStopped` where that matters. */
  setToggles(toggles: Toggles): Promise<void>;
  /** What this engine cannot see or has left out, for the report. Called after `evidence`. */
  notes(): Promise<string[]>;
  /** Takes out all that was put into LLDB and the process, which is stopped and will run on alone. */
  detach(): Promise<void>;
  /** Removes temporary files. LLDB may be gone. */
  dispose(): void;
}
