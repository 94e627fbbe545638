import type { DebugProtocol } from '@vscode/debugprotocol';
import { messageOf, UserError } from '../../core/errors';
import type { CustomEvents } from '../../core/protocol';
import { printable } from '../../core/safe-text';
import type { Peer } from './peer';

/** The editor, or `lldb-zombie run`. */
export class Client {
  features: DebugProtocol.InitializeRequestArguments = { adapterID: 'lldb-zombie' };
  private readonly cancellers = new Map<string, () => void>();
  private progressCount = 0;

  constructor(readonly peer: Peer) {}

  tell<Name extends keyof CustomEvents>(name: Name, body: CustomEvents[Name]): void {
    this.peer.event(name, body);
  }

  /** Writes lines to the debug console. With a place, the editor puts a link beside them. */
  print(text: string, place?: Pick<DebugProtocol.OutputEvent['body'], 'source' | 'line'>): void {
    this.peer.event('output', { category: 'console', output: `${text.trimEnd()}\n`, ...place });
  }

  warn(problem: unknown): void {
    this.print(`LLDB Zombie: ${printable(messageOf(problem))}`);
  }

  tellSetupError(error: unknown): void {
    const remedy = error instanceof UserError ? error.remedy : undefined;
    this.tell('lldbZombie/setupError', { message: messageOf(error), remedy });
  }

  /** Shows progress until the function that this gives is called. */
  showProgress(title: string, cancel?: () => void): () => void {
    if (!this.features.supportsProgressReporting) return () => {};
    const progressId = `lldb-zombie-${++this.progressCount}`;
    if (cancel) this.cancellers.set(progressId, cancel);
    this.peer.event('progressStart', { progressId, title, cancellable: Boolean(cancel) });
    return () => {
      this.cancellers.delete(progressId);
      this.peer.event('progressEnd', { progressId });
    };
  }

  cancelProgress(progressId: string): void {
    this.cancellers.get(progressId)?.();
  }
}
