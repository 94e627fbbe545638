// The debug adapter: it stands between a client and the real lldb-dap, from `initialize` to `disconnect`.
import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Readable, Writable } from 'node:stream';
import { setTimeout as delay } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { UserError } from '../../core/errors';
import { endProcess, LldbDap } from '../dap/lldb-dap';
import { failure, LOST_CONNECTION, Peer, reasonOf, type Reply, success } from '../dap/peer';
import { findLldbDap } from '../../host/find-lldb';
import { type Attributes, type Configuration, listAttribute, readConfiguration } from '../launch/configuration';
import { explainFailure } from '../launch/explain-failure';
import { ownCommands } from '../launch/lldb-arguments';
import { type LaunchPlan, planLaunch } from './launch-plan';
import { Client } from '../dap/client';
import type { Debuggee } from './debuggee';

const OWN_CAPABILITIES: DebugProtocol.Capabilities = {
  supportsConfigurationDoneRequest: true,
  supportsExceptionInfoRequest: true,
  supportsCancelRequest: true,
};

/** How long the last report and the engine's clean-up may keep a disconnect or a restart waiting. */
const LEAVE_TIMEOUT_MS = 10_000;

/** It brings in the analysis and the engines, which can load while lldb-dap starts. */
const loadDebuggee = () => import('./debuggee');

export class Middleware {
  /** Settles when the client has disconnected and nothing of ours is left running. */
  readonly done: Promise<void>;
  private readonly client: Client;
  private dap?: LldbDap;
  private debuggee?: Debuggee;
  private plan?: LaunchPlan;
  /** What the client has toggled, which lasts over a restart. */
  private readonly toggled: Attributes = {};
  private hasProcess = false;
  private isConfigured = false;
  private pid?: number;
  private closing?: Promise<void>;
  private markDone = () => {};

  constructor(
    input: Readable,
    output: Writable,
    private readonly defaults: { lldbDapPath?: string } = {},
  ) {
    this.done = new Promise((resolve) => (this.markDone = resolve));
    const request = ({ command, arguments: args }: DebugProtocol.Request) => this.handle(command, args);
    this.client = new Client(new Peer(input, output, { request, close: () => void this.close() }));
  }

  /** Ends a launched program, and leaves an attached one running, unless told otherwise. */
  close(args: DebugProtocol.DisconnectArguments = {}): Promise<void> {
    return (this.closing ??= this.shutDown(args).finally(() => setImmediate(this.markDone)));
  }

  private async handle(command: string, args: Attributes = {}): Promise<Reply> {
    this.isConfigured ||= command === 'configurationDone';
    switch (command) {
      case 'initialize':
        return this.initialize(args as never);
      case 'launch':
      case 'attach':
        return this.reportingSetupErrors(args, () => this.begin(command, args));
      case 'restart':
        return this.reportingSetupErrors({}, () => this.restart(args['arguments'] as Attributes | undefined));
      case 'disconnect':
        return this.close(args).then(success);
      case 'cancel':
        this.client.cancelProgress(String(args['progressId']));
        // A request's number means nothing to lldb-dap, and cancelling is only ever a hint.
        return success();
    }
    if (!this.debuggee) return this.dap?.request(command, args) ?? failure('No program is being debugged.');
    if (command !== 'lldbZombie/setToggles') return this.debuggee.handle(command, args as never);
    const toggles = await this.debuggee.setToggles(args);
    Object.assign(this.toggled, Object.fromEntries(Object.entries(toggles).filter(([name]) => name in args)));
    return success(toggles);
  }

  /** A missing lldb-dap is no error yet: the configuration may name one, and a failed launch is better shown. */
  private async initialize(features: DebugProtocol.InitializeRequestArguments): Promise<Reply> {
    this.client.features = features;
    const [dap] = await Promise.all([this.useLldbDap().catch(() => undefined), loadDebuggee()]);
    return success({ ...dap?.capabilities, ...OWN_CAPABILITIES });
  }

  private async useLldbDap(given = this.defaults.lldbDapPath, args: string[] = []): Promise<LldbDap> {
    const path = findLldbDap(given);
    if (this.dap?.path === path && isDeepStrictEqual(this.dap.args, args)) return this.dap;
    this.dap?.kill();
    const dap: LldbDap = new LldbDap(
      { path, args },
      {
        event: (event) => this.dap === dap && this.onEvent(event),
        request: async ({ command, arguments: args }) =>
          this.client.peer.request(command, command === 'runInTerminal' ? this.plan?.terminalRequest(args) : args),
        close: () => this.dap === dap && this.onLost(),
      },
    );
    this.dap = dap;
    await dap.initialize(this.client.features);
    return dap;
  }

  private async reportingSetupErrors(attributes: Attributes, work: () => Promise<Reply>): Promise<Reply> {
    try {
      return await work();
    } catch (error) {
      if (!this.closing) this.client.tellSetupError(error);
      // Our own extension shows the event, with a button. A second dialog would only repeat it.
      return failure(error, { showUser: !('__fromSettings' in attributes) && !this.closing });
    }
  }

  private async begin(request: Configuration['request'], attributes: Attributes): Promise<Reply> {
    const config = readConfiguration(request, attributes);
    const announced = this.dap;
    const dap = await this.useLldbDap(config.options.lldbDapPath, listAttribute(attributes, 'lldbDapArgs'));
    const plan = await this.prepare(config, dap);
    if (dap !== announced || !this.canRestart()) this.announce({ ...dap.capabilities, ...OWN_CAPABILITIES });
    return this.checked(await dap.request(plan.command, plan.arguments), config);
  }

  /** lldb-dap restarts only what it has launched. An editor that is told so stops debugging and starts again. */
  private canRestart(): boolean {
    return this.plan?.command !== 'attach';
  }

  private announce(capabilities: DebugProtocol.Capabilities): void {
    const withdrawn = this.canRestart() ? {} : { supportsRestartRequest: false };
    this.client.peer.event('capabilities', { capabilities: { ...capabilities, ...withdrawn } });
  }

  private async prepare(config: Configuration, dap: LldbDap): Promise<LaunchPlan> {
    const { Debuggee } = await loadDebuggee();
    const debuggee = new Debuggee(config, dap, this.client, (error) => this.giveUp(error));
    this.debuggee = debuggee;
    try {
      this.plan = await planLaunch(config, debuggee.watch, this.client);
      debuggee.ownCommands = ownCommands(config, this.plan.arguments);
      if (this.closing) throw new Error('Debugging was stopped before the program had started.');
      return this.plan;
    } catch (error) {
      this.plan?.release?.();
      debuggee.watch.dispose();
      throw error;
    }
  }

  private checked(reply: Reply, config: Configuration): Reply {
    if (reply.success) return reply;
    throw this.dap ? explainFailure(this.debuggee?.ownCommandError ?? reasonOf(reply), config) : LOST_CONNECTION;
  }

  private async restart(latest?: Attributes): Promise<Reply> {
    const { dap, debuggee: old } = this;
    if (!dap || !old || !this.canRestart()) {
      throw new UserError('Only a program that LLDB launched can be restarted.', 'Stop debugging, and start again.');
    }
    const config = readConfiguration('launch', { ...(latest ?? old.config.attributes), ...this.toggled });
    await this.leave(old, { detach: true });
    old.watch.dispose();
    const plan = await this.prepare(config, dap);
    return this.checked(await dap.request('restart', { arguments: plan.arguments }), config);
  }

  private onEvent(event: DebugProtocol.Event): void {
    // It is sent again after configurationDone. Resuming now would run past breakpoints that are not yet set.
    if (event.event === 'stopped' && !this.isConfigured) return;
    if (event.event === 'capabilities') return this.announce(event.body.capabilities);
    if (event.event === 'initialized') this.hasProcess = true;
    if (event.event === 'process') this.pid = event.body.systemProcessId;
    if (event.event === 'exited') this.pid = undefined;
    if (this.debuggee) this.debuggee.onEvent(event);
    else this.client.peer.event(event.event, event.body);
  }

  private onLost(): void {
    this.dap = undefined;
    if (!this.hasProcess || this.closing || this.debuggee?.control.state === 'ended') return;
    this.giveUp(LOST_CONNECTION);
  }

  private giveUp(error: unknown): void {
    if (this.closing) return;
    this.client.tellSetupError(error);
    this.client.warn(error);
    void this.close().then(() => this.client.peer.event('terminated'));
  }

  private async leave(debuggee: Debuggee, { detach }: { detach: boolean }): Promise<void> {
    const work = async () => {
      if (detach && debuggee.control.state !== 'ended')
        await debuggee.watch.detach().catch((error) => this.client.warn(error));
      await debuggee.finish();
    };
    await Promise.race([work(), delay(LEAVE_TIMEOUT_MS, undefined, { ref: false })]);
  }

  private async shutDown(args: DebugProtocol.DisconnectArguments): Promise<void> {
    const { debuggee } = this;
    // lldb-dap attaches to a program in a terminal, and so by itself would leave it running.
    const terminateDebuggee = args.terminateDebuggee ?? debuggee?.config.request === 'launch';
    if (debuggee && this.hasProcess) {
      await this.leave(debuggee, { detach: !terminateDebuggee && Boolean(this.dap) });
      const answered = await this.dap?.disconnect({ ...args, terminateDebuggee });
      if (!answered && terminateDebuggee && debuggee.config.inTerminal && this.pid) endProcess(this.pid);
    }
    if (this.plan?.command === 'attach' && !this.hasProcess) this.dap?.endWaitingServer();
    this.dap?.kill();
    this.plan?.release?.();
    debuggee?.watch.dispose();
  }
}
