// A .crash file, from Mac OS X 10.4 on, and the translated part of what Console shows.
import { type Crash, crashedThread, type CrashThread, emptyCrash, framesOf } from '../../../core/decode/crash';
import { LIMITS, reportTooLarge, tooManyParts } from '../limits';
import { readMessage } from '../log/messages';
import { readFrame } from '../stack/frame-lines';
import { readCue } from '../stack/sources';
import { familyOf } from '../stack/system-code';
import { architectureOf, systemOf } from './apple-platform';
import { type Image, markSystemFrames, readImageLine } from './image-lines';
import { readMachFault } from './mach-fault';

/** The lines that a report, or a pasted part of one, can begin with. */
export const TEXT_REPORT_START =
  /(?<![\w"]|Parent |Responsible |Terminating )(?:Incident Identifier:|Process:\s{1,40}[^\s[][^[]{0,120}\[\d{1,10}\]|Hardware Model:|Code Type:|OS Version:\s{1,40}(?:[mM]ac|i[OP])|Termination Reason:\s{1,40}(?:Namespace )?[A-Z]{6,}|Crashed Thread:|Exception(?: Type)?:\s{1,40}(?:EXC_|(?:Unknown \()?SIG|0{6})|Thread \d{1,6} Crashed:)/;

const FIELD = /^([A-Z][A-Za-z/ -]{1,40}): ?(.*)/;
const THREAD = /^Thread (\d{1,6})( name| Crashed)?(?: ↩)?(?::+ ?(.*)|$)/;
const REGISTER = /\b([a-z][a-z\d]{1,5}): ?(0x[\da-f]{1,16})\b/gi;
const SELECTOR = /^(?:objc_msgSend\w{0,20}\(\) selector name|Selector name found in [a-z ]{1,40}): (\S+)/;
const KILLED = /(?:FRONT|SPRING|RUNNING)BOARD|8badf00d|dead10cc/i;
const ONCE_IN_A_REPORT = ['Incident Identifier', 'Process', 'Exception Type', 'Hardware Model', 'Code Type'];
/** A report that was cut can be followed by any amount of log. */
const MOST_STRAY_LINES = 100;
const MOST_MESSAGES = 200;
const LONGEST_LINE = 4096;

/** `stray`: the line is not the report's, though the report may go on. `ended`: the report ended before it. */
export type Taken = 'taken' | 'stray' | 'ended';

export class TextReportReader {
  private readonly crash: Crash;
  private readonly fields = new Map<string, string>();
  private readonly images: Image[] = [];
  private section:
    'header' | 'messages' | 'thread' | 'throw' | 'other-stack' | 'quoted-checker' | 'registers' | 'images' | 'done' =
    'header';
  private thread?: CrashThread;
  private lastIndex?: number;
  private size = 0;

  constructor(firstLine: number) {
    this.crash = emptyCrash('text-report', firstLine);
  }

  /** `whole` is tidy, and has lost its prefix. */
  read(whole: string, number: number): Taken {
    if (this.section === 'done' || number - this.crash.lastLine > MOST_STRAY_LINES) return 'ended';
    this.size += whole.length + 1;
    if (this.size > LIMITS.report) throw reportTooLarge(this.crash.firstLine);
    if (number - this.crash.firstLine > LIMITS.parts) throw tooManyParts(this.crash.firstLine);
    const line = whole.slice(0, LONGEST_LINE);
    if (!line || line.startsWith('```')) {
      if (this.section === 'messages' && this.crash.messages.length > 0) this.section = 'header';
      return 'stray';
    }
    const taken = this.section === 'images' ? this.readImage(line) : this.readLine(line, number);
    if (taken === 'taken') this.crash.lastLine = number;
    return taken;
  }

  /** Takes a whole image, or passes over a frame of a thread that did not crash. Says whether it did. */
  skim(row: string, number: number): boolean {
    const { crash, thread, section } = this;
    if (number !== crash.lastLine + 1 || number - crash.firstLine > LIMITS.parts) return false;
    const image = section === 'images' && /> \//.test(row) ? readImageLine(row) : undefined;
    const isIdle =
      section === 'thread' && thread?.frames.length && thread.number !== this.crashedNumber && /^[1-9]/.test(row);
    if (!image && !isIdle) return false;
    if (image) this.images.push(image);
    if (image) crash.cut = false;
    crash.lastLine = number;
    return true;
  }

  private get crashedNumber(): number | undefined {
    const declared = this.fields.get('Crashed Thread') ?? this.fields.get('Triggered by Thread') ?? '';
    return this.crash.crashedThread ?? (/^\d/.test(declared) ? parseInt(declared) : undefined);
  }

  /** Gives nothing if the lines only looked like the start of a report. */
  end(): Crash | undefined {
    const { crash, fields } = this;
    const process = /^(.+) \[(\d{1,10})\]/.exec(fields.get('Process') ?? '');
    if (process?.[1]) crash.process = { name: process[1], pid: Number(process[2]) };
    crash.platform = {
      os: systemOf(fields.get('OS Version'), fields.get('Path'), fields.get('Parent Process')),
      arch: architectureOf(fields.get('Code Type')),
    };
    crash.termination = fields.get('Termination Reason');
    // A thread that a watchdog stopped may have been anywhere.
    if (crash.exceptionLine === undefined && KILLED.test(crash.termination ?? ''))
      crash.exception = { signal: 'SIGKILL' };
    crash.crashedThread = this.crashedNumber;
    const allPlaced = markSystemFrames(crash.threads, this.images);
    const frames = framesOf(crashedThread(crash));
    // A crash service gives no header and no images, and nothing is missing from it.
    const isExcerpt = !crash.process && !fields.has('Incident Identifier') && frames.length > 0;
    crash.cut ||= !isExcerpt && (this.images.length === 0 || (!allPlaced && this.section !== 'done'));
    if (!crash.exception.type && familyOf(frames) === 'linux') crash.apple = false;
    return crash.exceptionLine !== undefined || crash.crashedThread !== undefined ? crash : undefined;
  }

  /** Whether enough of a header was read to say that a report began here. */
  get hasHeader(): boolean {
    return this.fields.has('Process') && this.fields.size >= 2;
  }

  /** Whether all that was read is a line or two that any bug report may have, such as the system's version. */
  get isOnlyPreamble(): boolean {
    return !this.fields.has('Process') && this.crash.exceptionLine === undefined && this.crash.threads.length === 0;
  }

  private readImage(line: string): Taken {
    const image = readImageLine(line);
    if (image) {
      this.images.push(image);
      this.crash.cut = !image.path;
      return 'taken';
    }
    // A mail program wraps the path on to a line of its own.
    if (/^[</]/.test(line) && this.images.length > 0) {
      this.crash.cut = false;
      return 'taken';
    }
    if (/^0x/i.test(line)) this.crash.cut = true;
    else if (/^(EOF$|External Modification|VM Region Summary|Model:)/.test(line)) this.section = 'done';
    return this.section === 'done' ? 'taken' : 'ended';
  }

  private readLine(line: string, number: number): Taken {
    if (/^Binary Images( Description)?:/.test(line)) return this.enter('images');
    if (/^(Thread \d{1,6}|Unknown thread) crashed with /.test(line)) return this.enter('registers');
    if (/^(Application Specific Information|Dyld Error Message):/.test(line)) {
      this.enter('messages');
      return this.addMessage(line.slice(line.indexOf(':') + 1).trim());
    }
    if (/^(Last Exception Backtrace|Application Specific Backtrace)/.test(line)) return this.enter('throw');
    const thread = THREAD.exec(line);
    // 'Thread 1: EXC_BAD_ACCESS' is Xcode's stop line.
    if (thread && !/^(EXC_|signal |Fatal )/.test(thread[3] ?? '')) return this.readThreadTitle(thread, number);
    if (this.section === 'quoted-checker') return this.addMessage(line);
    if (this.addFrame(line, number)) return 'taken';
    if (this.section === 'registers' && this.readRegisters(line)) return 'taken';
    const [, name, value = ''] = FIELD.exec(line) ?? [];
    if (
      name &&
      /^(Exception|Codes$|Termination Reason|Triggered by|Crashed Thread)|^(Path|OS Version|Parent Process)$/.test(name)
    ) {
      return this.readField(name, value, number);
    }
    if (name && ONCE_IN_A_REPORT.includes(name)) return this.readField(name, value, number);
    if (this.section === 'messages' && this.crash.messages.length < MOST_MESSAGES) return this.addMessage(line);
    // A blank line may stand among the messages.
    if (this.crash.messages.length > 0 && !this.thread && readMessage(line, this.crash)) return this.addMessage(line);
    if (/^-+> *STACK GUARD/i.test(line)) this.crash.stackOverflow = true;
    return 'stray';
  }

  private addFrame(line: string, number: number): boolean {
    const { section, crash } = this;
    const isUntitled = (section === 'header' || section === 'messages') && crash.threads.length === 0;
    const mayBeFrame =
      section === 'thread'
        ? true
        : (isUntitled || section === 'throw' || section === 'other-stack') && /^(?:\d|#\d)/.test(line);
    const found = mayBeFrame ? readFrame(line) : undefined;
    if (!found) return false;
    const { index, standing, frame } = found;
    const count = this.thread?.frames.length ?? 0;
    const follows =
      index === undefined ? this.lastIndex === undefined && number <= crash.lastLine + 2 : index === count;
    if (standing !== 'sure' && !(follows && (standing === 'likely' || count > 0))) return false;
    if (section === 'throw' && index === (crash.thrown?.length ?? 0)) (crash.thrown ??= []).push(frame);
    // A pasted part may have the crashed thread's frames with no title above them.
    if (isUntitled && index === 0) this.beginThread((crash.crashedThread ??= 0), number);
    else if (section === 'thread' && index === 0 && (this.lastIndex ?? 0) > 0) this.enter('other-stack');
    if (this.section !== 'thread' || !this.thread) return true;
    if (count === 0) this.thread.headless = (index ?? 0) > 0;
    this.lastIndex = index;
    this.thread.frames.push({ frame, line: number });
    return true;
  }

  private enter(section: TextReportReader['section']): Taken {
    this.section = section;
    return 'taken';
  }

  private readField(given: string, value: string, number: number): Taken {
    const name = given === 'Exception' ? 'Exception Type' : given;
    if (ONCE_IN_A_REPORT.includes(name) && (this.fields.has(name) || (this.thread && name !== 'Exception Type'))) {
      return 'ended';
    }
    if (!this.fields.has(name)) this.fields.set(name, value);
    const { crash } = this;
    if (name === 'Exception Type') {
      crash.exceptionLine = number;
      crash.exception = { type: /EXC_[A-Z_]{1,30}/.exec(value)?.[0], signal: /SIG[A-Z]{3,6}/.exec(value)?.[0] };
    }
    if (/^(Exception|Codes)/.test(name)) {
      const fault = readMachFault(value);
      crash.address ??= fault.address;
      crash.failedAuthentication ||= fault.failedAuthentication;
      crash.nonCanonical ||= fault.nonCanonical;
      crash.protectedMemory ||= fault.protectedMemory;
      crash.unreadableFile ||= fault.unreadableFile;
      crash.stackOverflow ||= value.includes('stack size exceeded');
    }
    return 'taken';
  }

  private addMessage(line: string): Taken {
    const selector = SELECTOR.exec(line)?.[1];
    const fault = readCue(line)?.stop;
    // Sentry gives the address only in words.
    this.crash.address ??= fault?.checker || this.crash.nonCanonical ? undefined : fault?.address;
    this.crash.stackOverflow ||= fault?.stackOverflow;
    if (fault?.checker) this.section = 'quoted-checker';
    this.crash.uncaught ??= fault?.uncaught;
    if (selector) this.crash.selector = selector;
    else if (line) this.crash.messages.push(line);
    return 'taken';
  }

  private beginThread(index: number, line: number): CrashThread {
    this.thread = { number: index, line, frames: [] };
    this.crash.threads.push(this.thread);
    this.section = 'thread';
    this.lastIndex = undefined;
    return this.thread;
  }

  private readThreadTitle([, digits, suffix, title]: RegExpExecArray, number: number): Taken {
    const index = Number(digits);
    const named = this.thread?.number === index && this.thread.frames.length === 0 ? this.thread : undefined;
    if (suffix === ' Crashed' && !named && this.crash.crashedThread !== undefined) return 'ended';
    const thread = named ?? this.beginThread(index, number);
    if (title) thread.name = title.replace(/^Dispatch queue: /i, '');
    if (suffix === ' Crashed') this.crash.crashedThread = index;
    return 'taken';
  }

  private readRegisters(line: string): boolean {
    const pairs = [...line.matchAll(REGISTER)];
    for (const [, name = '', value = ''] of pairs) {
      // Any other width means that the line was cut in this value.
      if (value.length === 10 || value.length === 18) this.crash.registers.set(name.toLowerCase(), BigInt(value));
    }
    return pairs[0]?.index === 0;
  }
}
