// One process, from its launch or attach to its end. A restart makes a new one.
import type { DebugProtocol } from '@vscode/debugprotocol';
import { UserError } from '../../core/errors';
import { resolveOptions, TOGGLE_NAMES, type Toggles } from '../../core/options';
import type { LldbDap } from '../dap/lldb-dap';
import { isPythonNoise, withoutEcho } from '../dap/own-output';
import { type Reply, success } from '../dap/peer';
import { QuietLldb } from '../dap/quiet-lldb';
import type { Configuration } from '../launch/configuration';
import { END_OF_STOP } from '../launch/lldb-arguments';
import { isGnustepMarker } from '../../engines/gnustep-marker';
import { Watch } from '../../watch/watch';
import type { Client } from '../dap/client';
import { Inspection } from './inspection';
import { ProcessControl, type Stopped } from './process-control';
import { Stops } from './stops';

const RESUMING = new Set(['continue', 'next', 'stepIn', 'stepOut']);
const INSPECTING = ['stackTrace', 'exceptionInfo', 'variables', 'evaluate', 'completions', 'modules'] as const;

export class Debuggee {
  readonly watch: Watch;
  readonly control: ProcessControl;
  /** Those that were added to the configuration's, and the error that one of them printed. */
  ownCommands: string[] = [];
  ownCommandError?: string;
  private readonly lldb: QuietLldb;
  private readonly stops: Stops;
  private readonly inspection: Inspection;
  /** Stops and the end are dealt with one at a time, in order. */
  private queue = Promise.resolve();
  private hasStarted = false;

  constructor(
    readonly config: Configuration,
    private readonly dap: LldbDap,
    private readonly client: Client,
    /** Called when the program cannot be watched any longer. */
    private readonly giveUp: (error: unknown) => void,
  ) {
    this.control = new ProcessControl(
      dap,
      (events, pausedByUs) => this.enqueue(() => this.settle(events, pausedByUs)),
      () => this.watch.engine.askToStop?.(),
    );
    const lldb = new QuietLldb(dap, config.escapePrefix, (work) => this.control.whileStopped(work));
    this.lldb = lldb;
    this.watch = new Watch(config, lldb, client, dap.path);
    const context = { client, dap, lldb, config, control: this.control, watch: this.watch };
    this.stops = new Stops(context);
    this.inspection = new Inspection(context, this.stops);
  }

  async handle(command: string, args: never): Promise<Reply> {
    if (RESUMING.has(command)) return this.control.resume(command, args);
    if (command === 'pause') return this.control.pause();
    if (command === 'lldbZombie/addressInfo')
      return success(await this.inspection.addressInfo(args, { holders: true }));
    const inspecting = INSPECTING.find((name) => name === command);
    return inspecting ? this.inspection[inspecting](args) : this.dap.request(command, args);
  }

  setToggles(given: Record<string, unknown> = {}): Promise<Toggles> {
    const checked = resolveOptions(given);
    const names = TOGGLE_NAMES.filter((name) => given[name] !== undefined);
    return this.watch.setToggles(Object.fromEntries(names.map((name) => [name, checked[name]])));
  }

  onEvent({ event, body }: DebugProtocol.Event): void {
    const forward = () => this.client.peer.event(event, body);
    switch (event) {
      case 'stopped':
        return this.control.state === 'ended' ? undefined : this.control.threadStopped(body);
      case 'continued':
        return this.onContinued(forward);
      case 'output':
        return this.onOutput(body);
      case 'module':
        return isGnustepMarker(body.module?.name) ? undefined : forward();
      case 'exited':
      case 'terminated':
        return this.enqueue(() => this.finish({ exited: true }).finally(forward));
      default:
        return forward();
    }
  }

  /** Sends the last report, once. */
  async finish({ exited = false } = {}): Promise<void> {
    if (this.control.state === 'ended') return;
    this.control.ended();
    await this.watch.finish({ exited }).catch((error) => this.giveUp(error));
  }

  private onOutput(body: DebugProtocol.OutputEvent['body']): void {
    if (this.lldb.mayLackPython && isPythonNoise(body.output)) return;
    if (body.category !== 'console') return this.client.peer.event('output', body);
    if (body.output.includes(END_OF_STOP)) return this.control.allThreadsStopped({ echoed: true });
    const { shown, error } = withoutEcho(body.output, this.ownCommands);
    this.ownCommandError ??= error;
    if (shown && !/^Running stopCommands:\s*$/.test(shown))
      this.client.peer.event('output', { ...body, output: shown });
  }

  private onContinued(forward: () => void): void {
    this.control.continued();
    if (this.stops.announced) forward();
    this.stops.announced = false;
  }

  private enqueue(work: () => Promise<void>): void {
    this.queue = this.queue.then(work).catch((error) => this.giveUp(error));
  }

  private async settle(events: Stopped[], pausedByUs: boolean): Promise<void> {
    const isEntry = !this.hasStarted;
    this.hasStarted = true;
    if (isEntry) await this.watch.start();
    this.inspection.forget();
    try {
      await this.stops.settle(events, pausedByUs);
      if (isEntry) this.watch.engine.afterEntry?.();
    } catch (error) {
      if (error instanceof UserError) throw error;
      // The stop could not be explained, but the user can still look at it.
      this.client.warn(error);
      await this.stops.show(events);
    }
  }
}
