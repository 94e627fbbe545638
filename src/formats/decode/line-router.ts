import type { Crash } from '../../core/decode/crash';
import type { Setting } from '../../core/decode/scribble-verdict';
import { LIMITS } from './limits';
import { type LogListener, LogReader } from './log/log-reader';
import { readMessage } from './log/messages';
import { readStopLine } from './log/stop-lines';
import { otherThanCrash } from './report/ips-kinds';
import { JsonLines } from './report/json-lines';
import { readJsonReport } from './report/json-report';
import { readJsonTree } from './report/json-tree';
import { METRICKIT_KEY, readMetricKit } from './report/metrickit';
import { readSentryEvent, SENTRY_EVENT_KEY } from './report/sentry-event';
import { TEXT_REPORT_START, TextReportReader } from './report/text-report';
import { prefixRemover, tidy } from './text/clean-line';
import type { MendedLineReader } from './text/unwrapper';

const ZOMBIE_LINE = /\[[^[\]]+\]: message sent to deallocated instance 0x/;
const JSON_REPORT_KEY =
  /"(?:bug_type|slice_uuid|procName|procRole|procLaunch|faultingThread|rawCodes)" ?: ?|^\{"app_name":/;
const IPS_HEADER = /^\{\s{0,8}"(?!value)[^]{0,2048}"bug_type"/;
/** A report's first line is short, and a line of JSON that is not may hold any words at all. */
const LONGEST_TITLE = 1024;
/** What people paste is short, and may have no keyword at all. So this many lines are all read. */
export const PASTE_LINES = 1000;

export interface InputListener extends LogListener {
  /** The last message, once more. */
  again(line: number): void;
  /** An .ips file that is not a crash report. */
  otherDiagnostic(what: string, line: number): void;
  /** Something that was understood, and is no crash. */
  noCrash(note: string): void;
  /** A report whose end is missing. */
  cutShort(line: number): void;
}

/** Sends each line to the reader of the report that it is in, or else to the reader of logs. */
export class LineRouter implements MendedLineReader {
  private readonly log: LogReader;
  private text?: TextReportReader;
  private json?: JsonLines;
  private removePrefix = prefixRemover('');
  private reportLine = 0;
  private lastLine = 0;
  private lastZombie?: string;
  /** The header of an .ips file, while its body is still to come. */
  private header?: { line: number; other?: string };

  constructor(
    private readonly listener: InputListener,
    setting: Setting,
    private readonly keepsEveryThread: boolean,
  ) {
    this.log = new LogReader(listener, setting);
  }

  get wantsEveryLine(): boolean {
    return this.lastLine < PASTE_LINES || this.isInCrash;
  }

  get joinsLinesItself(): boolean {
    return this.json !== undefined;
  }

  private get isInCrash(): boolean {
    return this.text !== undefined || this.json !== undefined || this.header !== undefined || this.log.wantsEveryLine;
  }

  read(line: string, number: number): void {
    this.lastLine = number;
    // A program that logs its zombies and goes on can fill a whole log with one of them.
    if (this.lastZombie && !this.isInCrash && line.includes(this.lastZombie)) return this.listener.again(number);
    let rest = line.trimEnd();
    const length = rest.length;
    // One line can end a JSON object and begin the next.
    do rest = this.route(rest, number, length);
    while (rest);
    this.lastZombie = this.log.lastMessageLine === number ? ZOMBIE_LINE.exec(line)?.[0] : undefined;
  }

  skim(row: string, number: number): boolean {
    if (this.keepsEveryThread || this.json) return false;
    return this.text ? this.text.skim(row, number) : this.log.skim(row, number);
  }

  end(): void {
    this.endJson();
    this.endText();
    this.endHeader();
    this.log.flush();
  }

  /** Gives back the part of the line that is still to be read. */
  private route(line: string, number: number, length: number): string {
    const inReport = this.json ?? this.text ?? this.header;
    const bare = inReport ? this.removePrefix(line) : line;
    if (this.json && !IPS_HEADER.test(bare) && this.beginsText(bare)?.index !== 0) {
      if (this.json.continuesWith(bare)) return this.addJson(bare, number, length);
      const text = tidy(line);
      const isEvent = readMessage(text, { platform: {} }) ?? readStopLine(text, number);
      if (!isEvent && this.json.passOver(number)) return '';
    }
    this.endJson();
    if (this.header && bare.startsWith('{')) return this.beginJson(bare, number, length);
    if (this.header && !this.text && /\w/.test(bare) && !this.beginsText(line)) this.endHeader();
    const taken = this.text?.read(tidy(bare), number);
    if (taken === 'taken') return '';
    const key =
      line.includes('"') && [JSON_REPORT_KEY, METRICKIT_KEY, SENTRY_EVENT_KEY].some((keys) => keys.test(line));
    if (taken === 'ended' || key) this.endText();
    if (key) {
      // A pasted part can begin inside the object, after its opening brace.
      const brace = line.search(/\{\s{0,8}"/);
      const quote = line.search(/"\w{1,64}" ?:/);
      const start = brace >= 0 && brace < quote ? brace : quote;
      this.removePrefix = prefixRemover(line.slice(0, start));
      return this.beginJson(line.slice(start), number, length);
    }
    if (!this.text && this.beginText(line, number)) return '';
    this.log.read(tidy(line), number);
    // A bug report's 'OS Version:' began no report, if a service's stack comes next.
    if (this.log.wantsEveryLine && this.text?.isOnlyPreamble && !this.header) this.text = undefined;
    return '';
  }

  private beginsText(line: string): RegExpExecArray | null {
    return line.length <= LONGEST_TITLE ? TEXT_REPORT_START.exec(line) : null;
  }

  private beginText(line: string, number: number): boolean {
    const start = this.beginsText(line);
    if (!start) return false;
    this.log.flush();
    this.removePrefix = prefixRemover(line.slice(0, start.index));
    this.reportLine = number;
    this.text = new TextReportReader(number);
    this.text.read(tidy(line.slice(start.index)), number);
    return true;
  }

  private endText(): void {
    if (!this.text) return;
    const crash = this.text.end();
    if (crash) this.found(crash);
    else if (this.text.hasHeader && !this.header) this.listener.cutShort(this.reportLine);
    this.text = undefined;
    this.endHeader();
  }

  private beginJson(text: string, number: number, length: number): string {
    this.log.flush();
    this.json = new JsonLines(number, METRICKIT_KEY.test(text) ? LIMITS.callTreeNesting : LIMITS.nesting);
    if (!text.startsWith('{')) this.json.add('{', { line: number, column: 0 });
    return this.addJson(text, number, length);
  }

  private addJson(text: string, number: number, length: number): string {
    const rest = this.json?.add(text, { line: number, column: length - text.length }) ?? '';
    if (this.json?.closed) this.endJson();
    return rest.trim();
  }

  private endJson(): void {
    const { json } = this;
    if (!json) return;
    this.json = undefined;
    const root = readJsonTree(json.text, json.firstLine, json.nesting);
    if (json.nesting === LIMITS.callTreeNesting) return this.endMetricKit(readMetricKit(root, json), json);
    const bugType = root.get('bug_type').text ?? root.get('bug_type').number?.toString();
    const crash = readSentryEvent(root, json) ?? readJsonReport(root, json);
    if (crash.exception.type || crash.exception.signal || crash.crashedThread !== undefined) {
      this.found(crash);
    } else if (this.header && !root.get('os_version').exists) {
      this.endHeader();
    } else if (bugType) {
      this.endHeader();
      this.header = { line: json.firstLine, other: otherThanCrash(bugType) };
    } else if (!json.closed && (root.get('slice_uuid').exists || root.get('procRole').exists)) {
      this.listener.cutShort(json.firstLine);
    } else {
      for (const { text, line } of json.lines) this.log.read(tidy(text), line);
    }
  }

  private endMetricKit(crashes: Crash[], json: JsonLines): void {
    for (const crash of crashes) this.found(crash);
    if (crashes.length > 0) return;
    if (json.closed) this.listener.noCrash(`The MetricKit payload at line ${json.firstLine} has no crash in it.`);
    else this.listener.cutShort(json.firstLine);
  }

  private found(crash: Crash): void {
    this.header = undefined;
    this.listener.crash(crash);
  }

  private endHeader(): void {
    const { header } = this;
    this.header = undefined;
    if (header?.other) this.listener.otherDiagnostic(header.other, header.line);
    else if (header) this.listener.cutShort(header.line);
  }
}
