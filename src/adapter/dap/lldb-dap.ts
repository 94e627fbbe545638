import type { DebugProtocol } from '@vscode/debugprotocol';
import { type ChildProcessByStdio, spawn, spawnSync } from 'node:child_process';
import type { Readable, Writable } from 'node:stream';
import { UserError } from '../../core/errors';
import { type Capabilities, isKnownRequest } from './known-requests';
import { failure, Peer, type PeerHandlers, type Reply } from './peer';

const START_TIMEOUT_MS = 30_000;
const DISCONNECT_TIMEOUT_MS = 5_000;

export function endProcess(pid: number): void {
  try {
    process.kill(pid, 'SIGKILL');
  } catch {
    // It has ended already.
  }
}

/** The real lldb-dap, as a child process. */
export class LldbDap {
  readonly path: string;
  /** As in `xcrun lldb-dap` and `swiftly run lldb-dap`. */
  readonly args: string[];
  capabilities: Capabilities = {};
  private readonly child: ChildProcessByStdio<Writable, Readable, Readable>;
  private readonly peer: Peer;
  private errorText = '';

  constructor({ path, args = [] }: { path: string; args?: string[] }, handlers: PeerHandlers) {
    [this.path, this.args] = [path, args];
    // An editor may have set this to run us, and the program must not inherit it.
    const env = { ...process.env, ELECTRON_RUN_AS_NODE: undefined };
    // In a session of its own, so that a terminal's Ctrl-C reaches the program and not its debugger.
    this.child = spawn(path, args, { env, detached: true, stdio: ['pipe', 'pipe', 'pipe'] });
    this.child.on('error', (error) => (this.errorText ||= error.message));
    this.child.stderr.on('data', (data: Buffer) => (this.errorText = (this.errorText + data.toString()).slice(0, 300)));
    // What it started may still hold the other end of its output.
    this.child.on('exit', () => setTimeout(() => this.child.stdout.destroy(), 200).unref());
    this.peer = new Peer(this.child.stdout, this.child.stdin, {
      ...handlers,
      event: (event) => {
        if (event.event === 'capabilities') Object.assign(this.capabilities, event.body.capabilities);
        handlers.event?.(event);
      },
    });
  }

  async initialize(client: DebugProtocol.InitializeRequestArguments): Promise<void> {
    const timer = setTimeout(() => this.kill(), START_TIMEOUT_MS);
    const reply = await this.peer.request<Capabilities>('initialize', client);
    clearTimeout(timer);
    Object.assign(this.capabilities, reply.body);
    if (reply.success) return;
    const [said] = this.errorText.trim().split('\n');
    throw new UserError(
      `${[this.path, ...this.args].join(' ')} did not start as a debug adapter${said ? ` (${said})` : ''}.`,
      "Check that it is LLDB's lldb-dap, or choose another with lldbDapPath or --lldb-dap-path.",
      { type: 'open-setting', setting: 'lldbZombie.lldbDapPath' },
    );
  }

  async request<Body>(command: string, args?: unknown): Promise<Reply<Body>> {
    if (isKnownRequest(command, this.capabilities)) return this.peer.request(command, args);
    return failure(`This lldb-dap does not support the ${command} request.`) as Reply<Body>;
  }

  ask<Body>(command: string, args?: unknown): Promise<Body> {
    return this.peer.ask(command, args);
  }

  /** lldb-dap cannot answer while it waits for a process or runs an expression, and is then ended by force. */
  async disconnect(args: DebugProtocol.DisconnectArguments): Promise<boolean> {
    const timer = setTimeout(() => this.kill(), DISCONNECT_TIMEOUT_MS);
    const { success } = await this.peer.request('disconnect', args);
    clearTimeout(timer);
    return success;
  }

  /** The server that Swift 6.0's LLDB starts to wait for a process would go on waiting after LLDB has gone. */
  endWaitingServer(): void {
    if (!this.isRunning()) return;
    const args = ['-P', String(this.child.pid), 'lldb-server|debugserver'];
    for (const pid of spawnSync('pgrep', args, { encoding: 'utf8' }).stdout?.match(/\d+/g) ?? [])
      endProcess(Number(pid));
  }

  private isRunning(): boolean {
    return this.child.pid !== undefined && this.child.exitCode === null && this.child.signalCode === null;
  }

  kill(): void {
    // The whole group, since a tool such as swiftly may stay as lldb-dap's parent.
    if (this.isRunning()) endProcess(-Number(this.child.pid));
    for (const stream of this.child.stdio) stream?.destroy();
  }
}
