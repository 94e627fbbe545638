import { LIMITS, lineTooLong } from '../limits';

export interface LineReader {
  /** True while every line matters. Otherwise only the lines with a keyword are read, which is far quicker. */
  readonly wantsEveryLine: boolean;
  read(line: string, number: number, previous: string, hasKeyword: () => boolean): void;
}

/** Each search remembers its last match, so that no text is searched twice. */
function nextKeyword(searches: { pattern: RegExp; foundAt: number }[], text: string, start: number): number {
  let nearest = text.length;
  for (const search of searches) {
    if (search.foundAt < start) {
      search.pattern.lastIndex = start;
      search.foundAt = search.pattern.exec(text)?.index ?? text.length;
    }
    nearest = Math.min(nearest, search.foundAt);
  }
  return nearest;
}

/** Cuts a stream of text into numbered lines, at LF, CRLF or CR. */
export class LineSplitter {
  private unfinished = '';
  private previous = '';
  private endedInReturn = false;
  linesRead = 0;

  /** Each of `keywords` needs the global flag. */
  constructor(
    private readonly reader: LineReader,
    private readonly keywords: RegExp[],
  ) {}

  write(chunk: string): void {
    if (!chunk) return;
    let text = this.endedInReturn && chunk.startsWith('\n') ? chunk.slice(1) : chunk;
    this.endedInReturn = chunk.endsWith('\r');
    // A CR before an LF can stay, as white space at the end of its line.
    if (text.includes('\r')) text = text.replace(/\r(?!\n)/g, '\n');
    const firstEnd = text.indexOf('\n') + 1;
    const lastEnd = text.lastIndexOf('\n') + 1;
    if (firstEnd > 0) {
      this.scan(this.unfinished + text.slice(0, firstEnd));
      this.scan(text.slice(firstEnd, lastEnd));
      this.unfinished = '';
    }
    this.unfinished += text.slice(lastEnd);
    if (this.unfinished.length > LIMITS.line) throw lineTooLong(this.linesRead + 1);
  }

  end(): void {
    if (this.unfinished) this.scan(`${this.unfinished}\n`);
  }

  private scan(lines: string): void {
    const searches = this.keywords.map((pattern) => ({ pattern, foundAt: -1 }));
    let keywordAt = -1;
    let previousStart = -1;
    let start = 0;
    let end = 0;
    const hasKeyword = (): boolean => {
      if (keywordAt < start) keywordAt = nextKeyword(searches, lines, start);
      return keywordAt < end;
    };
    while (start < lines.length) {
      end = lines.indexOf('\n', start);
      this.linesRead += 1;
      if (end - start > LIMITS.line) throw lineTooLong(this.linesRead);
      if (this.reader.wantsEveryLine || hasKeyword()) {
        const previous = previousStart < 0 ? this.previous : lines.slice(previousStart, start - 1);
        this.reader.read(lines.slice(start, end), this.linesRead, previous, hasKeyword);
      }
      previousStart = start;
      start = end + 1;
    }
    if (previousStart >= 0) this.previous = lines.slice(previousStart, -1);
  }
}
