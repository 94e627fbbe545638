import { closeSync, mkdtempSync, openSync, readdirSync, readFileSync, readSync, rmSync, statSync } from 'node:fs';
import { symlinkSync, writeFileSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { messageOf, UserError } from '../../core/errors';
import { type Evidence, type Limit, LIMITS } from '../../core/evidence';
import { hex, type Report } from '../../core/finding';
import { type OptionDeclaration, OPTIONS, type Options, TOGGLE_NAMES, type Toggles } from '../../core/options';
import type { QuarantineStatus } from '../../core/protocol';
import { readFieldReport } from '../../formats/field-report';
import { CLASS_TALLY, SESSION } from './layout';
import { optionText } from './option-text';
import { poolSettings } from './pools';
import { sandboxFolder } from './sandbox';

export interface RuntimeStatus {
  /** The id of the launched (or debugged) process, once the runtime has started in it. */
  loadedIn?: number;
  /** What any of the watched processes could not watch. */
  limits: Limit[];
  /** Findings in all watched processes, including any whose report could not be stored. */
  findings: number;
  /** Goes up by one each time the runtime stops the debugged process for a finding. */
  stops: number;
  /** The system's id of the thread that stopped last. */
  stoppedThread: number;
  searchingForHolders: boolean;
  /** Where the runtime's own code is, in the debugged process. */
  code: { start: bigint; end: bigint };
  pageMap: bigint;
}

/** The loader splits its list of preloads at these. */
const SEPARATORS = /[\s:]/;

/** The first temporary folder that can be written. */
function makeFolder(sandbox?: string): string {
  const failures: string[] = [];
  const parents = sandbox ? [sandboxFolder(sandbox)] : [tmpdir(), '/tmp', '/var/tmp', '/dev/shm'];
  for (const parent of parents.filter((path) => !SEPARATORS.test(path))) {
    let folder: string | undefined;
    try {
      folder = mkdtempSync(join(parent, 'lldb-zombie-'));
      // Real bytes, not a hole: touching a hole on a full disk would kill the program with SIGBUS.
      writeFileSync(join(folder, 'session'), Buffer.alloc(SESSION.size));
      return folder;
    } catch (error) {
      if (folder) rmSync(folder, { recursive: true, force: true });
      failures.push(messageOf(error));
    }
  }
  throw new UserError(`No temporary folder can be written (${failures[0]}).`, 'Set TMPDIR to a folder that can.');
}

/** One run of the runtime engine: a temporary folder for reports, and a page that every watched process maps. */
export class RuntimeSession {
  readonly folder: string;
  private readonly page: number;
  private readonly preload: string;
  private readonly reports = new Map<string, { stamp: string; evidence: Evidence }>();
  private disposed = false;

  /** With no debugger, the program must be a direct child of this process, unless it is `started-elsewhere`. */
  constructor(
    private readonly library: string,
    private readonly options: Options,
    mode: 'debugger' | 'no-debugger' | 'started-elsewhere',
    sandbox?: string,
  ) {
    this.folder = makeFolder(sandbox);
    this.page = openSync(join(this.folder, 'session'), 'r+');
    this.preload = SEPARATORS.test(library) ? join(this.folder, basename(library)) : library;
    if (this.preload !== library) symlinkSync(library, this.preload);
    this.writeWord(0, SESSION.magic);
    this.writeWord(4, SESSION.version);
    this.writeWord(SESSION.parentPid, mode === 'started-elsewhere' ? 0 : process.pid);
    this.writeByte(SESSION.underDebugger, Number(mode === 'debugger'));
    this.setToggles(options);
  }

  /** The variables to add to `base`, the environment that the program would otherwise get. Its own preloads stay. */
  environment(base: Record<string, string | undefined>): Record<string, string> {
    const variable = this.library.endsWith('.dylib') ? 'DYLD_INSERT_LIBRARIES' : 'LD_PRELOAD';
    return {
      ...(this.options.objectsOnly ? {} : poolSettings(base)),
      // They come first, so that one which wraps malloc still sees every call.
      [variable]: [base[variable], this.preload].filter(Boolean).join(':'),
      LLDB_ZOMBIE_OPTIONS: optionText(this.options),
      LLDB_ZOMBIE_SESSION: this.folder,
    };
  }

  /** Takes effect at once in every watched process, running or stopped. */
  setToggles(toggles: Partial<Toggles>): void {
    for (const name of TOGGLE_NAMES) {
      const [option, value]: [OptionDeclaration, unknown] = [OPTIONS[name], toggles[name]];
      if (value === undefined) continue;
      const code = option.type === 'choice' ? option.choices.indexOf(value as string) : Number(value);
      this.writeByte(SESSION.toggles[name], code);
    }
  }

  /** Treats the finding at which the program is stopped as keepGoing would. */
  goOnAfterThisStop(): void {
    this.writeWord(SESSION.goOnAfterStop, this.status().stops);
  }

  /** While it is set, a message to a zombie or a bad free in the debugged process is passed over and not recorded. */
  setInExpression(inExpression: boolean): void {
    if (!this.disposed) this.writeByte(SESSION.inExpression, Number(inExpression));
  }

  cancelHolderSearch(): void {
    this.writeByte(SESSION.cancelSearch, 1);
  }

  status(): RuntimeStatus {
    const head = this.read(0, SESSION.classes);
    const limits = head.readUInt32LE(SESSION.limits);
    return {
      loadedIn: head.readUInt32LE(SESSION.mainPid) || undefined,
      limits: LIMITS.filter((_, bit) => limits & (1 << bit)),
      findings: head.readUInt32LE(SESSION.findings),
      stops: head.readUInt32LE(SESSION.stops),
      stoppedThread: Number(head.readBigUInt64LE(SESSION.stoppedThread)),
      searchingForHolders: head.readUInt32LE(SESSION.searching) !== 0,
      code: { start: head.readBigUInt64LE(SESSION.codeStart), end: head.readBigUInt64LE(SESSION.codeEnd) },
      pageMap: head.readBigUInt64LE(SESSION.pageMap),
    };
  }

  /** Of all watched processes together. */
  coverage(): NonNullable<Report['coverage']> {
    const count = (offset: number): number => Number(this.read(offset, 8).readBigUInt64LE());
    const guarded = count(SESSION.guardedFrees);
    return { freed: guarded + count(SESSION.unguardedFrees), guarded };
  }

  /** Kept up for the debugged process only. */
  quarantine(): QuarantineStatus {
    const page = this.read(0, SESSION.size);
    const number = (offset: number): number => Math.max(0, Number(page.readBigInt64LE(offset)));
    const room = Math.floor((SESSION.guardedFrees - SESSION.classes) / CLASS_TALLY.size);
    const tallies = Array.from({ length: Math.min(page.readUInt32LE(SESSION.classCount), room) }, (_, index) => {
      const at = SESSION.classes + index * CLASS_TALLY.size;
      const [className = ''] = page.toString('utf8', at + CLASS_TALLY.name, at + CLASS_TALLY.size).split('\0');
      return { className, count: number(at + CLASS_TALLY.count), bytes: number(at + CLASS_TALLY.bytes) };
    });
    return {
      heldBytes: number(SESSION.heldBytes),
      heldBlocks: number(SESSION.heldBlocks),
      budgetBytes: number(SESSION.budgetBytes),
      zombies: tallies.filter(({ count }) => count > 0).sort((a, b) => b.count - a.count),
    };
  }

  /**
   * The evidence of each process that has had a finding, in the order in which they were first seen.
   * An entry is the same object as last time unless its report has changed.
   */
  evidence(): Evidence[] {
    const files = readdirSync(this.folder)
      .filter((name) => name.endsWith('.zombie'))
      .map((name) => ({ name, stats: statSync(join(this.folder, name)) }))
      .sort((a, b) => a.stats.mtimeMs - b.stats.mtimeMs);
    for (const { name, stats } of files) {
      const stamp = `${stats.ino} ${stats.mtimeMs} ${stats.size}`;
      if (this.reports.get(name)?.stamp !== stamp) this.reports.set(name, { stamp, evidence: this.readReport(name) });
    }
    return [...this.reports.values()].map(({ evidence }) => evidence);
  }

  /** Findings whose report could not be written. The runtime prints those on the program's standard error. */
  lostFindings(): number {
    const { findings } = this.status();
    return findings - this.evidence().reduce((sum, { incidents }) => sum + incidents.length, 0);
  }

  /** A C expression that makes the stopped program write what `readAnswer` reads. It gives 1 when it has. */
  queryExpression(address: bigint, { holders = false } = {}): string {
    const describe = hex(this.read(SESSION.describe, 8).readBigUInt64LE());
    return `((int (*)(unsigned long, int))${describe})(${hex(address)}UL, ${Number(holders)})`;
  }

  readAnswer(): Evidence {
    return this.readReport('answer');
  }

  dispose(): void {
    if (this.disposed) return;
    this.disposed = true;
    closeSync(this.page);
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 3 });
  }

  private readReport(name: string): Evidence {
    return readFieldReport(readFileSync(join(this.folder, name), 'utf8')).evidence;
  }

  private read(offset: number, length: number): Buffer {
    const bytes = Buffer.alloc(length);
    readSync(this.page, bytes, 0, length, offset);
    return bytes;
  }

  private writeByte(offset: number, value: number): void {
    writeSync(this.page, Uint8Array.of(value), 0, 1, offset);
  }

  private writeWord(offset: number, value: number): void {
    writeSync(this.page, Uint32Array.of(value), 0, 4, offset);
  }
}
