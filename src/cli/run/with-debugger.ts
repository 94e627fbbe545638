// `lldb-zombie run` is a client of the same middleware that an editor uses. It plays the terminal too:
// the program is its child, and so has the same standard input, output and error.
import type { DebugProtocol } from '@vscode/debugprotocol';
import { type ChildProcess, spawn } from 'node:child_process';
import { constants } from 'node:os';
import { PassThrough } from 'node:stream';
import { UserError } from '../../core/errors';
import type { Report } from '../../core/finding';
import type { Options } from '../../core/options';
import { Peer, reasonOf, type Reply, success } from '../../adapter/dap/peer';
import { QuietLldb } from '../../adapter/dap/quiet-lldb';
import { hostPlatform } from '../../adapter/launch/configuration';
import type { TerminalRequest } from '../../adapter/launch/terminal-launcher';
import { Middleware } from '../../adapter/middleware/middleware';
import type { StoppedAtFinding } from '../../adapter/middleware/stops';
import { inspectProgram } from '../../symbols/program';
import { readStopText } from '../../adapter/dap/stop-text';
import { INHERITED_STDIO } from './descriptors';
import { Signals } from './signals';

export interface RunRequest {
  program: string;
  args: string[];
  options: Options;
}

export interface RunResult {
  report: Report;
  /** The program's own, or 128 plus the signal that ended it. */
  exitCode: number;
  /** Why the run did not reach its end. The report has what was found until then. */
  failure?: Error;
}

const SIGNALLED = 128;

/** Nobody sets a breakpoint here, so only the symbols that are asked for need reading. */
const LAZY_SYMBOLS = ['settings set target.preload-symbols false', 'settings set plugin.jit-loader.gdb.enable off'];

const NOT_STARTED = new UserError('The program could not be started under LLDB.', 'Check that it runs alone.');

class DebuggedRun {
  private readonly peer: Peer;
  private readonly middleware: Middleware;
  private readonly lldb: QuietLldb;
  private readonly signals: Signals;
  private report: Report = { schemaVersion: 1, findings: [] };
  private child?: ChildProcess;
  private childEnded?: Promise<number>;
  private hasStarted = false;
  private codeFromLldb = 0;
  private stopsAtOnce: StoppedAtFinding[] = [];
  private end: (outcome: Partial<RunResult>) => void = () => {};

  constructor(private readonly request: RunRequest) {
    const [toAdapter, fromAdapter] = [new PassThrough(), new PassThrough()];
    this.middleware = new Middleware(toAdapter, fromAdapter, request.options);
    this.peer = new Peer(fromAdapter, toAdapter, {
      request: ({ arguments: args }) => this.startProgram(args),
      event: (event) => void this.onEvent(event).catch((failure) => this.end({ failure })),
    });
    this.lldb = new QuietLldb(this.peer, '`', (work) => work());
    this.signals = new Signals(this.lldb, (signal) => this.end({ exitCode: SIGNALLED + constants.signals[signal] }));
  }

  async run(path: string): Promise<RunResult> {
    const outcome = await new Promise<Partial<RunResult>>((end) => {
      this.end = end;
      void this.launch(path).then((reply) => reply.success || end({ failure: new Error(reasonOf(reply)) }));
    });
    await this.peer.request('disconnect', { terminateDebuggee: true });
    await this.middleware.done;
    this.child?.kill('SIGKILL');
    const code = await this.childEnded;
    this.signals.release();
    // Node has no name for a real-time signal and reports it as 0. LLDB gives its number.
    const exitCode = code === 0 && this.codeFromLldb ? SIGNALLED + this.codeFromLldb : (code ?? this.codeFromLldb);
    return { report: this.report, exitCode, ...outcome };
  }

  private async launch(path: string): Promise<Reply> {
    const { program, args, options } = this.request;
    await this.peer.request('initialize', { adapterID: 'lldb-zombie', supportsRunInTerminalRequest: true });
    const attributes = { program: path, args, runInTerminal: true, __argv0: program, initCommands: LAZY_SYMBOLS };
    return this.peer.request('launch', { ...options, ...attributes });
  }

  private startProgram({ args: [launcher = '', ...args], env }: TerminalRequest): Reply {
    const child = spawn(launcher, args, {
      stdio: INHERITED_STDIO,
      env: { ...process.env, ...env } as NodeJS.ProcessEnv,
    });
    this.child = child;
    this.childEnded = new Promise((done) => {
      child.on('error', (failure) => (this.end({ failure }), done(0)));
      child.on('exit', (code, signal) => {
        // lldb-dap would wait a long time for a launcher that is gone.
        if (!this.hasStarted) this.end({ failure: NOT_STARTED });
        this.signals.pid = undefined;
        done(signal ? SIGNALLED + constants.signals[signal] : (code ?? 0));
      });
    });
    return success({ processId: child.pid });
  }

  private async onEvent({ event, body }: DebugProtocol.Event): Promise<void> {
    switch (event) {
      case 'initialized':
        this.hasStarted = true;
        await this.lldb.command('settings set target.process.stop-on-exec false');
        await this.signals.passAll();
        this.signals.pid = this.child?.pid;
        return this.peer.ask('configurationDone', {});
      case 'stopped':
        return this.onStopped(body);
      case 'lldbZombie/report':
        this.report = body;
        return;
      case 'lldbZombie/setupError':
        return this.end({ failure: new Error(body.message) });
      case 'exited':
        this.codeFromLldb = body.exitCode;
        return;
      case 'terminated':
        return this.end({});
    }
  }

  /** The program goes on from every stop, to its own handler or to its death, as it would alone. */
  private async onStopped(stop: StoppedAtFinding): Promise<void> {
    if (this.stopsAtOnce.push(stop) > 1) return;
    // The events for the other threads come before this answer.
    await this.peer.request('threads');
    const stops = this.stopsAtOnce.splice(0);
    // Resuming after a skipped step would be keepGoing.
    if (stops.some(({ isSkipped }) => isSkipped)) return this.end({});
    for (const { description = '' } of stops) {
      const signal = readStopText(description, hostPlatform())?.signal;
      if (signal) await this.signals.beforeResuming(signal);
    }
    await this.peer.request('continue', { threadId: stop.threadId });
  }
}

export function runUnderDebugger(request: RunRequest): Promise<RunResult> {
  const { path, bundle, platform } = inspectProgram(request.program);
  const host = hostPlatform();
  const isSameFamily = (platform.arch?.startsWith('arm') ?? false) === (host.arch === 'arm64');
  // macOS runs programs of both architectures.
  if ((platform.os === 'linux') !== (host.os === 'linux') || (host.os === 'linux' && !isSameFamily)) {
    throw new UserError(
      `${request.program} is built for ${platform.os} on ${platform.arch ?? 'another processor'}, not for this machine.`,
      'Build it here, or start it where it can run and attach through gdb-remote.',
    );
  }
  return new DebuggedRun(request).run(bundle?.path ?? path);
}
