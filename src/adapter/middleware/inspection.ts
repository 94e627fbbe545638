// The requests that look at a stopped program, with what the middleware adds to their answers.
import type { DebugProtocol } from '@vscode/debugprotocol';
import type { AddressInfo } from '../../core/finding';
import type { CustomRequests } from '../../core/protocol';
import { reasonOf, type Reply, success } from '../dap/peer';
import { BRIDGE_COMMAND } from '../dap/quiet-lldb';
import { isGnustepMarker } from '../../engines/gnustep-marker';
import { addressOf, consoleCompletions, runConsoleCommand } from './console';
import { Expressions } from './expressions';
import { stackTrace } from './frames';
import { exceptionInfo, type Stops, type StopsContext } from './stops';
import { DeadVariables } from './variables';

const BRIDGE_IN_HELP = new RegExp(`(Current user-defined commands:\\n)?  ${BRIDGE_COMMAND} +--.*\\n(?=(  \\S)?)`);

export class Inspection {
  private readonly deadVariables: DeadVariables;
  private readonly expressions: Expressions;

  constructor(
    private readonly context: StopsContext,
    private readonly stops: Stops,
  ) {
    this.expressions = new Expressions(context);
    this.deadVariables = new DeadVariables(context.watch, context.config.platform, (reference, block) =>
      this.expressions.remember(reference, [block]),
    );
  }

  /** References last until the program goes on. */
  forget(): void {
    this.deadVariables.forget();
    this.expressions.forget();
  }

  stackTrace(args: DebugProtocol.StackTraceArguments): Promise<Reply> {
    const { dap, watch } = this.context;
    const isOwnCode = (pc: bigint) => watch.engine.isOwnCode?.(pc) ?? false;
    return stackTrace(dap, args, { isOwnCode, stop: this.stops.findings.get(args.threadId) });
  }

  async exceptionInfo(args: DebugProtocol.ExceptionInfoArguments): Promise<Reply> {
    const stop = this.stops.findings.get(args.threadId);
    return stop ? success(exceptionInfo(stop.finding)) : this.context.dap.request('exceptionInfo', args);
  }

  async variables(args: DebugProtocol.VariablesArguments): Promise<Reply> {
    const own = await this.deadVariables.childrenOf(args.variablesReference);
    if (own) return success({ variables: args.filter === 'indexed' ? [] : own });
    const reply = await this.expressions.variables(args.variablesReference, () =>
      this.context.dap.request<DebugProtocol.VariablesResponse['body']>('variables', args),
    );
    if (!reply.body?.variables || !this.isStopped()) return reply;
    return { ...reply, body: { variables: await this.deadVariables.annotate(reply.body.variables) } };
  }

  async evaluate(args: DebugProtocol.EvaluateArguments): Promise<Reply> {
    const { config } = this.context;
    const isTyped = args.context === 'repl' || args.context === undefined;
    if (isTyped) {
      const result = await runConsoleCommand(args.expression, config.escapePrefix, (expression, wanted) =>
        this.addressInfo({ expression, frameId: args.frameId }, wanted),
      );
      if (result !== undefined) return success({ result, variablesReference: 0 });
    }
    const reply = await this.evaluateInLldb(args);
    if (!reply.success || !reply.body || args.context === 'clipboard') return reply;
    const result = reply.body.result.replace(BRIDGE_IN_HELP, (_, heading = '', next) => (next ? heading : ''));
    if (args.context === 'repl' || !this.isStopped()) return success({ ...reply.body, result });
    const [shown] = await this.deadVariables.annotate([{ ...reply.body, name: '', value: result }]);
    return success({ ...shown, name: undefined, value: undefined, result: shown?.value });
  }

  async completions(args: DebugProtocol.CompletionsArguments): Promise<Reply> {
    const { dap, config } = this.context;
    const own = consoleCompletions(args.text.slice(0, args.column - 1), config.escapePrefix);
    if (own.length > 0) return success({ targets: own });
    const reply = await dap.request<DebugProtocol.CompletionsResponse['body']>('completions', args);
    const targets = reply.body?.targets?.filter(({ label }) => !label.startsWith(BRIDGE_COMMAND));
    return targets ? success({ targets }) : reply;
  }

  async modules(args: DebugProtocol.ModulesArguments): Promise<Reply> {
    const reply = await this.context.dap.request<DebugProtocol.ModulesResponse['body']>('modules', args);
    const modules = reply.body?.modules?.filter(({ name }) => !isGnustepMarker(name));
    return modules ? success({ modules }) : reply;
  }

  async addressInfo(
    { expression, frameId }: CustomRequests['lldbZombie/addressInfo']['arguments'],
    wanted: { holders: boolean },
  ): Promise<AddressInfo> {
    if (!this.isStopped()) throw new Error('The program must be stopped for this. Pause it, or set a breakpoint.');
    const address = await addressOf(expression, async (text) => {
      const reply = await this.evaluateInLldb({ expression: text, frameId, context: 'watch' });
      if (!reply.success || !reply.body) throw new Error(reasonOf(reply));
      return reply.body.result;
    });
    return this.context.watch.addressInfo(address, wanted);
  }

  private evaluateInLldb(
    args: DebugProtocol.EvaluateArguments,
  ): Promise<Reply<DebugProtocol.EvaluateResponse['body']>> {
    return this.expressions.evaluate(args, () =>
      this.context.dap.request<DebugProtocol.EvaluateResponse['body']>('evaluate', args),
    );
  }

  private isStopped(): boolean {
    return this.context.control.state === 'stopped';
  }
}
