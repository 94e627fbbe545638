// The steps from a checked configuration to the request that lldb-dap gets.
import { UserError } from '../../core/errors';
import type { Watch } from '../../watch/watch';
import { type Attributes, type Configuration, listAttribute, textAttribute } from '../launch/configuration';
import { attachArguments, launchArguments, waitingAppArguments } from '../launch/lldb-arguments';
import type { Client } from '../dap/client';
import { startOnDevice } from '../launch/device';
import type { Starter } from '../launch/xcrun';
import { startInSimulator } from '../launch/simulator';
import { buildLauncher, type TerminalRequest, throughLauncher } from '../launch/terminal-launcher';

export interface LaunchPlan {
  command: 'launch' | 'attach';
  arguments: Attributes;
  /** What the client is asked in place of lldb-dap's `runInTerminal`. */
  terminalRequest(request: TerminalRequest): TerminalRequest;
  /** Lets go of what was started beside the program. */
  release?(): void;
}

export async function planLaunch(
  config: Configuration,
  watch: Pick<Watch, 'prepare' | 'engine'>,
  client: Client,
): Promise<LaunchPlan> {
  if (config.inTerminal && !client.features.supportsRunInTerminalRequest) {
    throw new UserError('This editor cannot run a program in a terminal.', 'Leave out console and runInTerminal.');
  }
  const [env, launcher] = await Promise.all([
    watch.prepare(),
    config.inTerminal ? buildLauncher(config.options.compilerPath) : undefined,
  ]);
  // A script's interpreter is given its own path, as the system does it.
  const argv0 = config.program?.interpreter ? undefined : textAttribute(config.attributes, '__argv0');
  const terminalRequest = (request: TerminalRequest) =>
    launcher ? throughLauncher(request, launcher, env, argv0) : request;

  if (config.request === 'attach')
    return { command: 'attach', arguments: attachArguments(config, watch.engine), terminalRequest };
  const starter: Starter = {
    env: process.env,
    showProgress: (title) => client.showProgress(title),
    write: (category, output) => client.peer.event('output', { category, output }),
  };
  if (config.platform.os === 'simulator') {
    const { pid, release } = await startInSimulator(config, env, starter);
    return {
      command: 'attach',
      arguments: waitingAppArguments(config, watch.engine, { pid }),
      terminalRequest,
      release,
    };
  }
  if (config.platform.os === 'ios' && listAttribute(config.attributes, 'launchCommands').length === 0) {
    const attachCommands = await startOnDevice(config, env, starter);
    return {
      command: 'attach',
      arguments: waitingAppArguments(config, watch.engine, { attachCommands }),
      terminalRequest,
    };
  }
  return { command: 'launch', arguments: launchArguments(config, watch.engine, env), terminalRequest };
}
