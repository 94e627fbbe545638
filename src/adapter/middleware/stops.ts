// Decides what the client is told when the program stops: the stop as it is, a finding, or nothing.
import type { DebugProtocol } from '@vscode/debugprotocol';
import { messageOf } from '../../core/errors';
import type { Finding } from '../../core/finding';
import { mistakeSentences } from '../../core/mistake';
import { printable } from '../../core/safe-text';
import type { LldbDap } from '../dap/lldb-dap';
import type { QuietLldb } from '../dap/quiet-lldb';
import type { Stop } from '../../engines/engine';
import { type Configuration, listAttribute } from '../launch/configuration';
import { readStopText } from '../dap/stop-text';
import type { Watch } from '../../watch/watch';
import type { Client } from '../dap/client';
import { type FindingStop, pcOf } from './frames';
import type { ProcessControl, Stopped } from './process-control';

/** A stop at a finding says which of the report's it is, and whether its bad step has been skipped already. */
export type StoppedAtFinding = Stopped & { findingIndex?: number; isSkipped?: boolean };

export interface StopsContext {
  client: Client;
  dap: LldbDap;
  lldb: QuietLldb;
  control: ProcessControl;
  config: Configuration;
  watch: Watch;
}

/** lldb-server interrupts with SIGSTOP and other servers with SIGINT. A thread on its way past a breakpoint says 'trace'. */
function isPause({ reason, signal, description }: Stop): boolean {
  return reason === 'pause' || signal === 'SIGSTOP' || signal === 'SIGINT' || description === 'trace';
}

export function exceptionInfo(finding: Finding): DebugProtocol.ExceptionInfoResponse['body'] {
  const description = [finding.message, ...mistakeSentences(finding)].map(printable).join('\n');
  return { exceptionId: finding.kind, description, breakMode: 'always' };
}

/** The stops of one process, from its entry on. */
export class Stops {
  /** By thread, for the stop that the client is looking at. */
  readonly findings = new Map<number, FindingStop>();
  /** The client has been told of a stop, and not yet that the program went on. */
  announced = false;
  private atEntry = true;

  constructor(private readonly context: StopsContext) {}

  /** Shows the stop, or resumes the program. */
  async settle(events: Stopped[], pausedByUs: boolean): Promise<void> {
    const { control } = this.context;
    this.findings.clear();
    const shown = this.atEntry ? this.siftEntry(events) : await this.sift(events, pausedByUs);
    await control.idle();
    if (control.state !== 'examining') return;

    const threadId = events[0]?.threadId;
    if (shown.length === 0 && control.pauseWanted) shown.push({ reason: 'pause', threadId, allThreadsStopped: true });
    const [first] = shown;
    if (!first) {
      if (!(await control.resume('continue', { threadId })).success) await this.show(events);
    } else if (shown.length > 1 || !(await this.leaveOwnCode(first))) {
      await this.show(shown);
    }
  }

  async show(events: StoppedAtFinding[]): Promise<void> {
    const { client, control, watch } = this.context;
    await watch.poll({ atStop: true });
    if (control.state !== 'examining') return;
    control.state = 'stopped';
    control.pauseWanted = false;
    await this.runStopCommands();
    // One of those may have resumed the program.
    if (control.state !== 'stopped') return;
    // The thread that lldb-dap chose may be among those that are not shown.
    const focused = this.findings.size > 0 ? events[0] : (events.find((one) => !one.preserveFocusHint) ?? events[0]);
    for (const event of events) client.peer.event('stopped', { ...event, preserveFocusHint: event !== focused });
    this.announced = true;
  }

  private siftEntry(events: Stopped[]): Stopped[] {
    const { stopOnEntry, coreFile } = this.context.config.attributes;
    this.atEntry = false;
    return stopOnEntry || coreFile ? events : [];
  }

  private async sift(events: Stopped[], pausedByUs: boolean): Promise<StoppedAtFinding[]> {
    const { config, watch } = this.context;
    const shown: StoppedAtFinding[] = [];
    for (const event of events) {
      const { threadId = 0, reason, description = '', hitBreakpointIds: breakpointIds = [] } = event;
      const cause = reason === 'exception' ? readStopText(description, config.platform) : undefined;
      const stop = { threadId, reason, description, breakpointIds, signal: cause?.signal };
      // If the client asked for it, it is shown as a pause, not as the exception that lldb-dap 19 calls it.
      if (pausedByUs && isPause(stop)) continue;

      const outcome = await watch.examine(stop, cause);
      if (outcome.type === 'plain') shown.push(event);
      if (outcome.type !== 'finding') continue;
      this.findings.set(threadId, outcome);
      const text = printable(outcome.finding.message);
      const atFinding = { reason: 'exception', description: text, text, threadId, findingIndex: outcome.index };
      shown.unshift({ ...atFinding, isSkipped: outcome.isSkipped, allThreadsStopped: true });
    }
    return shown;
  }

  /** A step can end in the runtime, as one out of the user's -dealloc does. Says whether it was taken further. */
  private async leaveOwnCode({ reason, threadId }: Stopped): Promise<boolean> {
    const { control, dap, watch } = this.context;
    if (reason !== 'step' || !watch.engine.isOwnCode) return false;
    const { body } = await dap.request<DebugProtocol.StackTraceResponse['body']>('stackTrace', { threadId, levels: 1 });
    if (!watch.engine.isOwnCode(pcOf(body?.stackFrames?.[0]))) return false;
    return (await control.resume('stepOut', { threadId })).success;
  }

  /** As in lldb-dap, a command that starts with `?` is printed only if it fails. */
  private async runStopCommands(): Promise<void> {
    const { client, config, lldb } = this.context;
    for (const entry of listAttribute(config.attributes, 'stopCommands')) {
      const [, prefix = '', command = ''] = /^([?!]*)(.*)$/s.exec(entry) ?? [];
      const output = await lldb.output(command).catch((error) => `error: ${messageOf(error)}`);
      if (!prefix.includes('?') || /^error: /m.test(output)) client.print(`(lldb) ${command}\n${output}`);
    }
  }
}
