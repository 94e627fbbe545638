// The runtime engine for a process on another machine, such as an app on a device that links the runtime.
// No page or folder can be shared, so each report is read from its memory. It takes no toggles and no questions.
import { basename } from 'node:path';
import type { Evidence } from '../../core/evidence';
import { readFieldReport } from '../../formats/field-report';
import type { Engine, EngineContext, Obstacle, Stop, StopVerdict } from '../engine';
import { readBytes, selectThread, setBreakpoint } from '../lldb';
import { hasRuntime, REPORT_FUNCTION } from './entry-points';
import { initCommandsFor, passFaults, stopAtFaults } from './fault-signals';
import { Loading } from './loading';

const OWN_OPTIONS = 'The runtime is linked into a remote program, so it keeps the options that the program gave it.';
const BYTES_AT_ONCE = 1 << 16;

export class RemoteRuntimeEngine implements Engine {
  readonly name = 'runtime';
  readonly initCommands: string[];
  private readonly loading: Loading;
  private breakpoint?: number;
  private recorded: Evidence[] = [];

  constructor(
    private readonly context: EngineContext,
    whenMissing: Obstacle,
  ) {
    this.initCommands = initCommandsFor(context.platform);
    this.loading = new Loading(context, async () => {
      if (!(await hasRuntime(context.lldb))) throw whenMissing;
      this.breakpoint = await setBreakpoint(context.lldb, `--name ${REPORT_FUNCTION} --skip-prologue false`);
      await passFaults(context.lldb);
    });
  }

  environment = (): Record<string, string> => ({});

  start = (): Promise<void> => this.loading.start();

  async examineStop(stop: Stop): Promise<StopVerdict> {
    const whileLoading = await this.loading.examineStop(stop);
    if (whileLoading) return whileLoading;
    if (this.breakpoint === undefined || !stop.breakpointIds.includes(this.breakpoint)) return { type: 'foreign' };
    this.recorded = [await this.withLocalCopies(await this.readReport(stop.threadId))];
    // Whether the program goes on is up to its own options.
    return { type: 'finding', canGoOn: false };
  }

  evidence = (): Promise<Evidence[]> => Promise.resolve(this.recorded);

  poll = (): ReturnType<Engine['poll']> => Promise.resolve({});

  deadValues = (): Promise<bigint[]> => Promise.resolve([]);

  query = (): Promise<Evidence> => Promise.reject(new Error('A remote runtime cannot be asked about an address.'));

  setToggles = (): Promise<void> => Promise.reject(new Error(OWN_OPTIONS));

  notes = (): Promise<string[]> => Promise.resolve(this.breakpoint === undefined ? [] : [OWN_OPTIONS]);

  async detach(): Promise<void> {
    await this.loading.detach();
    if (this.breakpoint === undefined) return;
    await this.context.lldb.command(`breakpoint delete ${this.breakpoint}`);
    await stopAtFaults(this.context.lldb);
  }

  dispose(): void {}

  private async readReport(threadId: number): Promise<Evidence> {
    const { lldb } = this.context;
    await selectThread(lldb, threadId);
    const registers = await lldb.command('register read --format hex arg1 arg2');
    const [start = 0n, length = 0n] = [...registers.matchAll(/= (0x[0-9a-f]+)/g)].map(([, value = 0]) => BigInt(value));
    const parts: Buffer[] = [];
    for (let done = 0; done < length; done += BYTES_AT_ONCE) {
      parts.push(
        (await readBytes(lldb, start + BigInt(done), Math.min(BYTES_AT_ONCE, Number(length) - done))) ?? Buffer.of(),
      );
    }
    return readFieldReport(`${Buffer.concat(parts).toString()}{"end":true}\n`).evidence;
  }

  /** The report names files on the other machine. LLDB knows where their copies are on this one. */
  private async withLocalCopies(evidence: Evidence): Promise<Evidence> {
    const listing = await this.context.lldb.command('image list --fullpath');
    const copies = new Map(listing.match(/(?<=^\[ *\d+\] )\/.*/gm)?.map((path) => [basename(path), path]));
    const modules = evidence.modules.map((one) => ({ ...one, path: copies.get(basename(one.path)) ?? one.path }));
    return { ...evidence, modules };
  }
}
