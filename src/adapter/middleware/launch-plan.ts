// The steps from a checked configuration to the request that lldb-dap gets.
import type { DebugProtocol } from '@vscode/debugprotocol';
import { UserError } from '../../core/errors';
import type { Watch } from '../../watch/watch';
import { type Attributes, type Configuration, textAttribute } from '../launch/configuration';
import { attachArguments, launchArguments, simulatorArguments } from '../launch/lldb-arguments';
import { startInSimulator } from '../launch/simulator';
import { buildLauncher, type TerminalRequest, throughLauncher } from '../launch/terminal-launcher';

export interface LaunchPlan {
  command: 'launch' | 'attach';
  arguments: Attributes;
  /** What the client is asked in place of lldb-dap's `runInTerminal`. */
  terminalRequest(request: TerminalRequest): TerminalRequest;
}

export async function planLaunch(
  config: Configuration,
  watch: Pick<Watch, 'prepare' | 'engine'>,
  client: DebugProtocol.InitializeRequestArguments,
): Promise<LaunchPlan> {
  if (config.inTerminal && !client.supportsRunInTerminalRequest) {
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
  if (config.platform.os === 'simulator') {
    const pid = await startInSimulator(config, env);
    return { command: 'attach', arguments: simulatorArguments(config, watch.engine, pid), terminalRequest };
  }
  return { command: 'launch', arguments: launchArguments(config, watch.engine, env), terminalRequest };
}
