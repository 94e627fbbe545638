// @vscode/debugadapter does the framing. It has no class that both asks and answers with no time limit, as a proxy must.
import { ProtocolServer } from '@vscode/debugadapter/lib/protocol';
import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Readable, Writable } from 'node:stream';
import { messageOf, UserError } from '../../core/errors';

/** A response without its numbering, which differs on each side of the middleware. */
export type Reply<Body = unknown> = { success: boolean; message?: string; body?: Body };

export interface PeerHandlers {
  request?(request: DebugProtocol.Request): Promise<Reply> | Reply;
  event?(event: DebugProtocol.Event): void;
  close?(): void;
}

export const success = <Body>(body?: Body): Reply<Body> => ({ success: true, body });

export function failure(error: unknown, { showUser = false } = {}): Reply {
  const message = messageOf(error);
  // The text goes in as a variable, so that braces in it are not read as one.
  const details: DebugProtocol.Message = { id: 1, format: '{_text}', variables: { _text: message }, showUser };
  return { success: false, message, body: { error: details } };
}

/** lldb-dap 19 explains a failure in `message`, later ones in the body. */
export function reasonOf({ message, body }: Reply): string {
  const error = (body as DebugProtocol.ErrorResponse['body'] | undefined)?.error;
  return error?.variables?.['_text'] ?? error?.format ?? message ?? 'The request failed.';
}

export const LOST_CONNECTION = new UserError(
  'lldb-dap ended unexpectedly.',
  'Try again. If it keeps happening, run `lldb-zombie doctor`, or choose another LLDB with lldbDapPath.',
  { type: 'open-setting', setting: 'lldbZombie.lldbDapPath' },
);

/** One end of a Debug Adapter Protocol connection. Either end may send requests. */
export class Peer extends ProtocolServer {
  private readonly waiting = new Map<number, (reply: Reply) => void>();
  private lastSeq = 0;
  private closed = false;

  constructor(
    input: Readable,
    output: Writable,
    private readonly handlers: PeerHandlers,
  ) {
    super();
    this.onDidSendMessage((message) => (this.lastSeq = (message as DebugProtocol.ProtocolMessage).seq));
    this.on('error', () => {}); // A broken stream also closes, and that is where it is handled.
    for (const ending of ['end', 'close']) input.on(ending, () => setImmediate(() => this.close()));
    this.start(input, output);
  }

  /** Never rejects: a lost connection is a failed reply. */
  request<Body>(command: string, args?: unknown): Promise<Reply<Body>> {
    if (this.closed) return Promise.resolve(failure(LOST_CONNECTION) as Reply<Body>);
    // With no callback there is no time limit: an attach may wait for ever.
    this.sendRequest(command, args, 0, undefined as never);
    return new Promise((done) => this.waiting.set(this.lastSeq, done as (reply: Reply) => void));
  }

  /** Gives the body, and rejects on a failure. */
  async ask<Body>(command: string, args?: unknown): Promise<Body> {
    const reply = await this.request<Body>(command, args);
    if (!reply.success) throw new Error(reasonOf(reply));
    return reply.body as Body;
  }

  event(event: string, body?: unknown): void {
    this.sendEvent({ type: 'event', seq: 0, event, body });
  }

  /** Each message gets a turn of its own, so that what awaits a response runs before the next event is seen. */
  override handleMessage(message: DebugProtocol.ProtocolMessage): void {
    setImmediate(() => {
      if (message.type === 'event') this.handlers.event?.(message as DebugProtocol.Event);
      if (message.type === 'request') void this.answer(message as DebugProtocol.Request);
      if (message.type === 'response') this.settle(message as DebugProtocol.Response);
    });
  }

  private settle({ request_seq: seq, success, message, body }: DebugProtocol.Response): void {
    this.waiting.get(seq)?.({ success, message, body });
    this.waiting.delete(seq);
  }

  private async answer(request: DebugProtocol.Request): Promise<void> {
    let reply: Reply;
    try {
      reply = (await this.handlers.request?.(request)) ?? failure(`${request.command} is not supported.`);
    } catch (error) {
      reply = failure(error);
    }
    this.sendResponse({ ...reply, type: 'response', seq: 0, request_seq: request.seq, command: request.command });
  }

  private close(): void {
    if (this.closed) return;
    this.closed = true;
    for (const done of this.waiting.values()) done(failure(LOST_CONNECTION));
    this.waiting.clear();
    this.handlers.close?.();
  }
}
