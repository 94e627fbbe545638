import { spawn, spawnSync } from 'node:child_process';
import { onTestFinished } from 'vitest';
import { installNewestLldb } from '../../scripts/setup/newest-lldb';
import { Peer, success } from '../../src/adapter/dap/peer';
import { besideSwift, findLldb, findLldbDap } from '../../src/host/find-lldb';
import { CLI, lineOf } from './programs';

/** Under `npm run test:swift`, whose lldb-dap may have no Python. */
export const IS_SWIFT_TOOLCHAIN = process.env.LLDB_ZOMBIE_TEST_TOOLCHAIN === 'swift';

/** Whether the LLDB on the path can run the breakpoint engine. */
export function hasPython() {
  const { stdout } = spawnSync(findLldb(), ['--batch', '-o', 'script print(6 * 7)'], { encoding: 'utf8' });
  return /^42$/m.test(stdout);
}

/** For `describe.each`: the LLDB that is installed and the newest, or else Swift's. */
export const LLDBS = IS_SWIFT_TOOLCHAIN
  ? [{ name: "Swift's LLDB", path: () => besideSwift('lldb-dap') }]
  : [
      { name: 'the installed LLDB', path: () => findLldbDap() },
      { name: 'the newest LLDB', path: installNewestLldb },
    ];

const FEATURES = {
  adapterID: 'lldb-zombie',
  ...{ linesStartAt1: true, columnsStartAt1: true, pathFormat: 'path' },
  ...{ supportsRunInTerminalRequest: true, supportsProgressReporting: true },
};

/** An editor's side of `lldb-zombie dap`. It is disconnected when the test ends. */
export class DapClient {
  readonly events = [];
  readonly adapter;
  readonly exited: Promise<number | null>;
  /** What `runInTerminal` started, with pipes for a terminal, and what that has written. */
  terminal;
  terminalOutput = '';
  capabilities;
  private readonly peer: Peer;
  private readonly taken = new Set();
  private wake = () => {};
  private closed = false;

  /** `stock`: it talks to that lldb-dap itself. */
  constructor({ lldbDapPath = '', env = {}, stock = false } = {}) {
    const ours = [process.execPath, CLI, 'dap', ...(lldbDapPath ? ['--lldb-dap-path', lldbDapPath] : [])];
    const [command, ...args] = stock ? [lldbDapPath] : ours;
    this.adapter = spawn(command, args, {
      env: { ...process.env, ...env },
      stdio: ['pipe', 'pipe', 'inherit'],
    });
    this.exited = new Promise((done) => this.adapter.on('exit', done));
    this.peer = new Peer(this.adapter.stdout, this.adapter.stdin, {
      event: (event) => (this.events.push(event), this.wake()),
      request: ({ arguments: request }) => this.openTerminal(request),
      close: () => ((this.closed = true), this.wake()),
    });
    onTestFinished(async () => {
      this.adapter.stdin.end();
      await this.exited;
    });
  }

  /** Gives the whole reply, failed or not. */
  request = (command: string, args = {}) => this.peer.request<never>(command, args);

  /** Gives the body, and throws on a failure. */
  ask = (command: string, args = {}) => this.peer.ask<never>(command, args);

  bodies = (name: string) => this.events.filter(({ event }) => event === name).map(({ body }) => body);

  output = (category = 'console') =>
    this.bodies('output')
      .filter((body) => body.category === category)
      .map((body) => body.output)
      .join('');

  get report() {
    return this.bodies('lldbZombie/report').at(-1);
  }

  /** The body of the first such event that has not been taken yet. It throws if debugging ends first. */
  async next(name: string, matches = (body) => body !== null) {
    for (;;) {
      const found = this.events.find((one) => one.event === name && !this.taken.has(one) && matches(one.body));
      if (found) return (this.taken.add(found), found.body);
      if (this.closed || this.bodies('terminated').length > 0)
        throw new Error(`No ${name} event came.\n${this.output()}`);
      await new Promise<void>((done) => (this.wake = done));
    }
  }

  async initialize() {
    this.capabilities ??= await this.ask('initialize', FEATURES);
  }

  /** Launches or attaches as an editor does. `configure` runs where breakpoints are set. */
  async start(configuration, configure: () => Promise<unknown> = async () => {}) {
    await this.initialize();
    const started = this.ask(configuration.request ?? 'launch', configuration);
    const initialized = this.next('initialized');
    await Promise.race([initialized, started.then(() => initialized)]);
    await configure();
    await this.ask('configurationDone');
    await started;
    return this;
  }

  /** Sets breakpoints on the lines that have these `// @marker`s. */
  breakAt(source: string, ...markers: string[]) {
    const breakpoints = markers.map((marker) => ({ line: lineOf(source, marker) }));
    return this.ask('setBreakpoints', { source: { path: source }, breakpoints });
  }

  /** Waits for the next stop, and adds its frames and the one that an editor would open. */
  async stopped() {
    const stop = await this.next('stopped', (body) => !body.preserveFocusHint);
    const { stackFrames: frames } = await this.ask('stackTrace', { threadId: stop.threadId });
    const opened = frames.find(({ source }) => source?.path && source.presentationHint !== 'deemphasize');
    return { ...stop, frames, opened };
  }

  /** Sends `continue` or a step, and waits for the next stop. */
  async resume(command: string, { threadId }) {
    await this.ask(command, { threadId });
    return this.stopped();
  }

  async variables(variablesReference: number) {
    const { variables } = await this.ask('variables', { variablesReference });
    return Object.fromEntries(variables.map((variable) => [variable.name, variable]));
  }

  async locals(frame) {
    const { scopes } = await this.ask('scopes', { frameId: frame.id });
    return this.variables(scopes[0].variablesReference);
  }

  /** Types a line into the debug console. */
  async type(expression: string, frame?) {
    return (await this.ask('evaluate', { expression, context: 'repl', frameId: frame?.id })).result;
  }

  private openTerminal({ args: [command, ...args], env, cwd }) {
    this.terminal = spawn(command, args, { env: { ...process.env, ...env }, cwd: cwd || undefined });
    this.terminal.stdout.on('data', (data) => (this.terminalOutput += data));
    return success({ processId: this.terminal.pid });
  }
}
