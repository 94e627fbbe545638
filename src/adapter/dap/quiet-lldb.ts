import type { DebugProtocol } from '@vscode/debugprotocol';
import { UserError } from '../../core/errors';
import type { Lldb } from '../../engines/lldb';
import { packageFile } from '../../host/package-files';
import type { LldbDap } from './lldb-dap';

/** As in scripts/lldb/zombie_bridge.py. */
export const BRIDGE_COMMAND = '_zombie_bridge';

/** They mean nothing to LLDB's command line or to Python, whatever the text holds. */
const hexDigits = (text: string) => Buffer.from(text).toString('hex');

/** LLDB's reason, unless that only repeats our script. */
function reasonIn(output: string): string {
  const reason = output.trim().split('\n').at(-1) ?? '';
  return reason.includes('attempting to evaluate') ? 'its Python module did not load' : reason;
}

const noPython = (output: string) =>
  new UserError(
    `This LLDB cannot run Python scripts (${reasonIn(output)}).`,
    "Install LLDB's Python module (python3-lldb-19 on Debian), or choose another LLDB with lldbDapPath.",
    { type: 'open-setting', setting: 'lldbZombie.lldbDapPath' },
  );

/** Commands and Python calls whose echo and output never reach the user. */
export class QuietLldb implements Lldb {
  /** Python has been asked for, and has not started: not yet, or it cannot. */
  mayLackPython = false;
  private python?: Promise<void>;

  constructor(
    private readonly dap: Pick<LldbDap, 'ask'>,
    private readonly escapePrefix: string,
    readonly whileStopped: Lldb['whileStopped'],
  ) {}

  /** All that the command printed, errors included. */
  async output(text: string): Promise<string> {
    const args = { expression: this.escapePrefix + text, context: 'repl' };
    const { result } = await this.dap.ask<DebugProtocol.EvaluateResponse['body']>('evaluate', args);
    return result.replace(/^\(lldb\) .*\n?/, '');
  }

  /** lldb-dap 19 and earlier report a failed command as a success. */
  async command(text: string): Promise<string> {
    const output = await this.output(text);
    const error = /^error: (.*)/m.exec(output);
    if (error) throw new Error(`LLDB could not run "${text}": ${error[1]}`);
    return output;
  }

  async threadIds(): Promise<number[]> {
    const { threads } = await this.dap.ask<DebugProtocol.ThreadsResponse['body']>('threads');
    return threads.map(({ id }) => id);
  }

  async frames(threadId: number, levels: number): ReturnType<Lldb['frames']> {
    const trace = await this.dap.ask<DebugProtocol.StackTraceResponse['body']>('stackTrace', { threadId, levels });
    return trace.stackFrames.map(({ name, instructionPointerReference: pc, source, line }) => ({
      name,
      pc: BigInt(pc ?? 0),
      file: source?.path,
      line,
    }));
  }

  hasPython(): Promise<boolean> {
    return this.call('zombie_bridge', 'python_version').then(
      () => true,
      () => false,
    );
  }

  async call<Result>(module: string, name: string, argument: unknown = null): Promise<Result> {
    await (this.python ??= this.startPython());
    const output = await this.output(`${BRIDGE_COMMAND} ${hexDigits(JSON.stringify({ module, name, argument }))}`);
    const answer = /^\{.*\}$/m.exec(output)?.[0];
    if (!answer) throw noPython(output);
    const { result, error } = JSON.parse(answer) as { result: Result; error?: string };
    if (error) throw new Error(error);
    return result;
  }

  /** Python takes a tenth of a second to start, so it is left alone until something needs it. */
  private async startPython(): Promise<void> {
    this.mayLackPython = true;
    const folder = `bytes.fromhex('${hexDigits(packageFile('scripts/lldb'))}').decode()`;
    for (const text of [`script import sys; sys.path.insert(0, ${folder})`, 'command script import zombie_bridge']) {
      const output = await this.output(text);
      if (/^error: /m.test(output)) throw noPython(output);
    }
    this.mayLackPython = false;
  }
}
