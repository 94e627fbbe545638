import { nextStep } from '../../core/decode/advice';
import { type Crash, crashedThread, framesOf } from '../../core/decode/crash';
import { crashFinding } from '../../core/decode/crash-finding';
import { showsDeath, touchesObject } from '../../core/decode/runtime-frames';
import { asOneCrash, repeats } from '../../core/decode/same-crash';
import type { Verdict } from '../../core/decode/scribble-verdict';
import { OVERFLOWED } from '../../core/decode/stack-overflow';
import { UserError } from '../../core/errors';
import type { Finding, Report } from '../../core/finding';
import type { Platform } from '../../core/platform';
import { addressReport, parseAddress } from './bare-address';
import { KEYWORDS } from './keywords';
import { LIMITS } from './limits';
import { type InputListener, LineRouter, PASTE_LINES } from './line-router';
import { readMessage } from './log/messages';
import { whyNotUnderstood } from './not-understood';
import { withQuotedChecker } from './report/quoted-checker';
import { type Account, type DecodedFinding, Tally, withoutBlanks } from './tally';
import { cleanLine } from './text/clean-line';
import { emptyInput } from './text/encoding';
import { LineSplitter } from './text/line-splitter';
import { Unwrapper } from './text/unwrapper';

const LONGEST_ADDRESS_INPUT = 256;
const SAMPLE_SIZE = 16_384;
const MOST_NOTES = 20;

export interface DecodeOptions {
  /** Fills in what the text does not say. */
  platform?: Platform;
  /** The name to give in each finding's origin. */
  file?: string;
  /** Hears of each crash report and pasted stack, repeats included. */
  onReport?(crash: Crash, finding: Finding): void;
  /** Each finding keeps its crash, so that its frames can be named. */
  keepCrashes?: boolean;
}

function judge(crash: Crash): Finding {
  const said = crash.messages.flatMap((message) => readMessage(message, crash) ?? []);
  return crashFinding(crash, said);
}

/** The finding once its crash's frames have names. They may change its verdict, unless a message gave that. */
export function judgedAgain({ crash, isJoined, ...finding }: DecodedFinding): Finding {
  if (!crash) return finding;
  const fresh = judge(crash);
  const { access, freed, allocated } = fresh;
  const verdict = isJoined ? {} : { ...fresh, notes: [...(fresh.notes ?? []), nextStep(fresh)] };
  return withoutBlanks({
    ...finding,
    ...verdict,
    access,
    freed,
    allocated,
    count: finding.count,
    origin: finding.origin,
  });
}

/** Gives nothing for a name alone, or for a frame that someone quotes. */
function standingOf(crash: Crash): Account['of'] | undefined {
  const thread = crashedThread(crash);
  const frames = framesOf(thread);
  if (crash.source !== 'log') return 'report';
  if (crash.fate === 'crashed' || crash.address !== undefined) return 'stop';
  if (!frames[0]) return undefined;
  if (crash.fate === 'named') return 'stop';
  if (crash.fate === 'paused') return showsDeath(frames) ? 'stack' : 'pause';
  return frames.length > 1 || (!thread?.headless && touchesObject(frames[0])) ? 'stack' : undefined;
}

/** Explains a log, any crash reports in it, or a bare address. It takes the text in pieces, and keeps little of it. */
export class Decoder implements InputListener {
  private readonly router: LineRouter;
  private readonly unwrapper: Unwrapper;
  private readonly splitter: LineSplitter;
  private readonly tally = new Tally();
  private readonly unread: UserError[] = [];
  private readonly platform: Platform;
  private readonly remarks: string[] = [];
  /** A crash, until it is known whether more of it follows. */
  private held?: Crash;
  /** The first piece of a crash that was too little to judge. */
  private fragment?: Crash;
  private firstCut?: number;
  private start = '';
  private blank = true;

  constructor(private readonly options: DecodeOptions = {}) {
    this.platform = options.platform ?? {};
    this.router = new LineRouter(this, { platform: this.platform }, options.onReport !== undefined);
    this.unwrapper = new Unwrapper(this.router);
    this.splitter = new LineSplitter(this.unwrapper, KEYWORDS);
  }

  write(text: string): void {
    if (!this.start) this.unwrapper.learnWidth(text.slice(0, SAMPLE_SIZE));
    if (this.start.length < SAMPLE_SIZE) this.start += text.slice(0, SAMPLE_SIZE);
    this.blank &&= !/\S/.test(text);
    this.splitter.write(text);
  }

  /** Throws a UserError if the input was empty, or held only what cannot be explained. */
  end(): Report {
    if (this.blank) throw emptyInput();
    const word =
      this.start.length <= LONGEST_ADDRESS_INPUT ? cleanLine(this.start).replace(/^[\s>`"']+|[\s`"'.,]+$/g, '') : '';
    const address = parseAddress(word);
    if (address !== undefined) return addressReport(address, { platform: this.platform });
    this.splitter.end();
    this.unwrapper.flush();
    this.router.end();
    this.release();
    const findings = this.tally.end(this.splitter.linesRead <= PASTE_LINES);
    const { file } = this.options;
    for (const finding of findings) {
      if (finding.origin && file) finding.origin.file = file;
      finding.notes = [...(finding.notes ?? []), nextStep(finding)];
    }
    const notes = this.notes();
    if (findings.length === 0 && this.unread[0]) throw this.unread[0];
    return { schemaVersion: 1, findings, ...(notes.length > 0 && { notes }) };
  }

  /** For an input that gave no finding and no note: why it was not understood, unless it is a log with nothing wrong. */
  get notUnderstood(): string | undefined {
    return whyNotUnderstood(this.start, this.fragment);
  }

  message(verdict: Verdict, line: number): void {
    this.release();
    this.tally.add({
      finding: { ...verdict, count: 1, origin: { line } },
      firstLine: line,
      lastLine: line,
      of: 'message',
    });
  }

  again(line: number): void {
    this.tally.repeatLatest(line);
  }

  crash(crash: Crash): void {
    const one = this.held && !repeats(this.held, crash) && asOneCrash(this.held, crash);
    if (!one) this.release();
    this.held = one || crash;
  }

  noCrash(note: string): void {
    if (this.remarks.length < MOST_NOTES) this.remarks.push(note);
  }

  otherDiagnostic(what: string, line: number): void {
    const fix = 'Give the .ips file that is named after the program, whose bug_type is 309.';
    if (this.unread.length < MOST_NOTES)
      this.unread.push(new UserError(`The .ips report at line ${line} is not a crash: it is ${what}.`, fix));
  }

  cutShort(line: number): void {
    this.firstCut ??= line;
  }

  private release(): void {
    if (this.held) this.account(withQuotedChecker(this.held));
    this.held = undefined;
  }

  private account(crash: Crash): void {
    const { os, arch } = this.platform;
    crash.platform = {
      os: crash.platform.os ?? (crash.apple && os === 'linux' ? undefined : os),
      arch: crash.platform.arch ?? arch,
    };
    const frames = framesOf(crashedThread(crash));
    const of = standingOf(crash);
    if (!of) {
      if (crash.fate === 'named' || crash.threads.length > 0) this.fragment ??= crash;
      return;
    }
    const finding: DecodedFinding = judge(crash);
    const { firstLine, lastLine } = crash;
    const isPlain =
      of === 'stack' && finding.kind === 'crash' && finding.certainty === 'likely' && finding.message !== OVERFLOWED;
    const settled = of === 'stack' && !isPlain ? 'stop' : of;
    const { onReport } = this.options;
    const isShown = onReport && (settled === 'report' || frames.length > 0);
    const listeners = isShown ? [(joined: Finding) => onReport(crash, { ...joined, origin: finding.origin })] : [];
    if (crash.cut) this.cutShort(firstLine);
    if (this.options.keepCrashes)
      finding.crash = {
        ...crash,
        threads: crash.threads.filter(({ role, number }) => role ?? number === crash.crashedThread),
      };
    this.tally.add({ finding, firstLine, lastLine, of: settled, listeners });
  }

  private notes(): string[] {
    const { leftOut } = this.tally;
    return [
      ...(this.firstCut === undefined
        ? []
        : [`The crash report at line ${this.firstCut} was cut short. Ask for the whole file.`]),
      ...this.remarks,
      ...this.unread.map(({ problem }) => problem),
      ...(leftOut
        ? [`Only the first ${LIMITS.findings} different findings are listed. ${leftOut} more were left out.`]
        : []),
    ];
  }
}

export function decodeText(text: string, options?: DecodeOptions): Report {
  const decoder = new Decoder(options);
  decoder.write(text);
  return decoder.end();
}
