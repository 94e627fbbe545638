// The one interface of every engine. An engine is a folder beside this file, with one line in choose.ts.
import { UserError } from '../core/errors';
import type { Evidence } from '../core/evidence';
import type { Report } from '../core/finding';
import type { Options, Toggles } from '../core/options';
import type { Platform } from '../core/platform';
import type { QuarantineStatus } from '../core/protocol';
import type { ProgramInfo } from '../symbols/program';
import type { Lldb } from './lldb';

export type EngineName = NonNullable<Report['engine']>;

/** What is known before anything is started. */
export interface Facts {
  options: Options;
  request: 'launch' | 'attach';
  /** Left out for an attach that names no file. */
  program?: ProgramInfo;
  platform: Platform;
  isCoreFile?: boolean;
  /** The process is on a device or behind a gdb-remote server, and shares no files with this machine. */
  isRemote?: boolean;
}

export interface EngineContext extends Facts {
  lldb: Lldb;
  /** Shows progress until the function that this gives is called. */
  showProgress(title: string, cancel?: () => void): () => void;
  /** Looks up the symbols now, so that they are at hand when the evidence is complete. */
  lookAhead(evidence: Evidence): Promise<void>;
}

/** Why an engine cannot watch this program, and what would let it. Thrown at any time, it lets the next take over. */
export class Obstacle extends UserError {}

export interface EngineKind {
  name: EngineName;
  /** As in "The breakpoint engine is used instead". */
  title: string;
  obstacle?(facts: Facts): Obstacle | undefined;
  create(context: EngineContext): Promise<Engine> | Engine;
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
}

export type StopVerdict =
  /** Not the engine's. The user sees it, and a crash is reported as an ordinary one. */
  | { type: 'foreign' }
  /** The user sees it as it is, and it is no crash. */
  | { type: 'plain' }
  /** The engine's own business. The program is resumed, and the user sees nothing. */
  | { type: 'own' }
  | {
      /** `evidence()` now holds it. */
      type: 'finding';
      /** Resuming lets the program carry on, so `keepGoing` need not show the stop. */
      canGoOn: boolean;
      /** The bad step has been skipped already, so that resuming is going on. */
      isSkipped?: boolean;
      /** Its index in the `incidents` of the first evidence. By default it is the last. */
      incident?: number;
    };

/** An engine watches one process. A restart gets a new one, once this one has been detached and disposed of. */
export interface Engine {
  readonly name: EngineName | 'none';
  /** LLDB commands that must be run before there is a process. */
  readonly initCommands?: string[];
  /** The variables to set for a launch, given the environment that the program would have had. */
  environment(current: Readonly<Record<string, string | undefined>>): Record<string, string>;
  /**
   * Called once, with the process stopped: at its first instruction, at the program's entry point when
   * another engine has failed to load, or wherever an attach found it. The middleware resumes it.
   */
  start(): Promise<void>;
  /** Called once the first stop has been dealt with. LLDB has time on its hands while the libraries load. */
  afterEntry?(): void;
  /** Called for each thread that has a reason to stop, steps and the user's breakpoints included, so be quick. */
  examineStop(stop: Stop): Promise<StopVerdict>;
  /** Makes the program carry on from this stop as it would under `keepGoing`, where resuming alone would not. */
  goOnAfterFinding?(): void;
  /**
   * For an engine whose breakpoints make LLDB lose a pause: the next hit stops the program, with the verdict `own`.
   * Gives the way to take that back.
   */
  askToStop?(): () => void;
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
  /** Does work that may run the user's expressions, which must leave no trace. `mayCrash`: the user wrote one. */
  unrecorded?<Result>(work: () => Promise<Result>, how: { mayCrash: boolean }): Promise<Result>;
  /** Does the work while the dead blocks at these addresses can be read, for an engine that takes their memory away. */
  withDeadBlocksOpen?<Result>(addresses: bigint[], work: () => Promise<Result>): Promise<Result>;
  /** The program may be running, or not started: use `whileStopped` where that matters. */
  setToggles(toggles: Toggles): Promise<void>;
  /** What this engine cannot see or has left out, for the report. Called after `evidence`. */
  notes(): Promise<string[]>;
  /** How many freed blocks were guarded. It changes all the time, so it is given only after `finish`. */
  coverage?(): Report['coverage'];
  /** Called before the last `evidence`. `exited`: the program ended by itself. Gives what has made the run a failure. */
  finish?(how: { exited: boolean }): Error | undefined;
  /** Takes out all that was put into LLDB and the process, which is stopped and will run on alone. */
  detach(): Promise<void>;
  /** Removes temporary files. LLDB may be gone. */
  dispose(): void;
}
