// Mends the lines that a terminal cut at its edge, or that a mail program broke between words.
import { readMessage } from '../log/messages';
import { readStopLine } from '../log/stop-lines';
import { readCue } from '../stack/sources';
import { cleanLine, tidy, withoutLogPrefix, withoutQuoting } from './clean-line';
import type { LineReader } from './line-splitter';
import { BEGINS_FRAME, BEGINS_UNNUMBERED_FRAME, columns, cutWidthOf, mayRunOn, USUAL_WIDTHS } from './wrap-signs';

/** A frame or an image of a report that nothing has touched. Most lines of most reports are these. */
const PLAIN_ROW = /^(?:\d{1,3} +[\w.+-]+\s+0x\w+ | *0x\w+ - +0x\w+ )/;
const MOST_PIECES = 12;
const MOST_PIECES_OF_MESSAGE = 6;
/** The worth of the least that a line can say. */
const SAYS_SOMETHING = 100;
const ENDS_FRAME = /(?:\+ \d+|:\d+|[)\]]|\.(?:dylib|so[.\d]*))\s*$/;
const REST_OF_FRAME = /^\s*(?:[(+<[/]|\d+(?:\s+\(|\s*$)|(?:at|in|from)(?: |$)\S*(?:$| at ))/;
/** Breaks that stand for a space, even in a line of full width. */
const AT_SPACE = / \+ \d+\n\(|0x[\da-f]{8,16}\n[g-z_+-]| (?:at|in|from)\n\/|[-+]\[[\w()]+\n[\w:]+\]/i;

interface Piece {
  text: string;
  number: number;
}

const clean = (raw: string): string => cleanLine(raw.endsWith('\r') ? raw.slice(0, -1) : raw);

/** How much a line says. Of two ways to join a message, the right one says more. */
function worth(line: string): number {
  const text = tidy(line);
  const said = readMessage(text, { platform: {} });
  const cue = readCue(withoutLogPrefix(text));
  const stop = cue?.stop ?? cue?.detail ?? readStopLine(text, 0);
  const address = said ? said.address : stop?.address?.toString(16);
  const parts = [
    said?.selector,
    said?.className,
    said?.className?.includes(' ') === false,
    stop?.checker,
    cue?.checked?.size,
  ];
  return (
    (said ? 2 * SAYS_SOMETHING : 0) +
    (cue || stop ? SAYS_SOMETHING : 0) +
    20 * parts.filter(Boolean).length +
    (address ? 20 + address.length : 0)
  );
}

export interface MendedLineReader {
  readonly wantsEveryLine: boolean;
  /** True while lines must come as they are. */
  readonly joinsLinesItself: boolean;
  /** Takes a row that needs no close reading, as it came, and says whether it did. */
  skim(row: string, number: number): boolean;
  /** `line` is clean. */
  read(line: string, number: number): void;
}

export class Unwrapper implements LineReader {
  /** A line, and those after it that may be the rest of it. */
  private pieces: Piece[] = [];
  private lastNumber = 0;
  private sample = '';
  private learned?: { cutWidth?: number };

  constructor(private readonly reader: MendedLineReader) {}

  get wantsEveryLine(): boolean {
    return this.pieces.length > 0 || this.reader.wantsEveryLine;
  }

  /** Takes the start of the input, before any line of it is read. */
  learnWidth(sample: string): void {
    this.sample = sample;
  }

  private get cutWidth(): number | undefined {
    return (this.learned ??= { cutWidth: cutWidthOf(this.sample.split('\n').map(clean)) }).cutWidth;
  }

  read(raw: string, number: number, previous: string, hasKeyword: () => boolean): void {
    const text = clean(raw);
    const [held, another] = this.pieces;
    // A row with another right under it was not wrapped.
    if (held && !another && PLAIN_ROW.test(text) && PLAIN_ROW.test(held.text)) {
      if (this.reader.skim(held.text, held.number)) {
        this.pieces = [{ text, number }];
        this.lastNumber = number;
        return;
      }
    }
    if (this.lastNumber < number - 1 && mayRunOn(clean(previous), text)) {
      this.pieces.push({ text: clean(previous), number: number - 1 });
    }
    this.lastNumber = number;
    const last = this.pieces.at(-1);
    const runsOn = last && this.pieces.length < MOST_PIECES && mayRunOn(last.text, text);
    if (!runsOn) this.flush(text);
    if (this.reader.joinsLinesItself) this.reader.read(text, number);
    else if (runsOn || this.reader.wantsEveryLine || hasKeyword()) this.pieces.push({ text, number });
  }

  /** `next` is the line under the pieces. */
  flush(next = ''): void {
    const { pieces } = this;
    this.pieces = [];
    while (pieces[0]) {
      const [count, text] =
        pieces.length === 1 || this.reader.joinsLinesItself ? [1, pieces[0].text] : this.mend(pieces, next);
      this.reader.read(text, pieces[0].number);
      pieces.splice(0, count);
    }
  }

  /** How many of the pieces make one line, and that line. */
  private mend(pieces: Piece[], next: string): [number, string] {
    const lines = pieces.map(({ text }) => text);
    const isFrame =
      BEGINS_FRAME.test(withoutLogPrefix(tidy(lines[0] ?? ''))) || BEGINS_FRAME.test(withoutQuoting(lines[0] ?? ''));
    const count = isFrame ? this.piecesOfFrame(lines, next) : 1;
    if (count > 1) return [count, this.join(lines.slice(0, count))];
    const cut = this.piecesOfCutLine(lines);
    let best: [number, string] = [cut, this.join(lines.slice(0, cut))];
    let most = worth(best[1]);
    for (let end = Math.max(cut, 2); end <= Math.min(lines.length, MOST_PIECES_OF_MESSAGE); end++) {
      const taken = lines.slice(0, end);
      const rest = taken.slice(1);
      // Two lines that each say something are not one.
      if (end > cut && most >= SAYS_SOMETHING && worth(rest.at(-1) ?? '') >= SAYS_SOMETHING) break;
      const joins = [this.join(taken), this.join(taken, ' '), ...(this.mayBeCut(taken) ? [this.join(taken, '')] : [])];
      for (const text of new Set(joins)) {
        const value = worth(text);
        // What the later pieces say without the first is theirs.
        if (value > most && value > worth(this.join(rest)) && value > worth(this.join(rest, ' ')))
          [best, most] = [[end, text], value];
      }
    }
    return best;
  }

  private piecesOfCutLine(lines: string[]): number {
    if (!USUAL_WIDTHS.includes(this.cutWidth ?? 0)) return 1;
    const isWhole = (line: string, rest = ''): boolean =>
      !rest || !this.isCut(line) || (worth(line) >= SAYS_SOMETHING && worth(rest) >= SAYS_SOMETHING);
    return lines.findIndex((line, at) => isWhole(line, lines[at + 1])) + 1;
  }

  private piecesOfFrame(lines: string[], next: string): number {
    const below = withoutLogPrefix(tidy(next));
    const index = /^(?:\* )?(?:frame )?#?(\d+)/.exec(below)?.[1];
    // Whatever stands between two frames is the rest of the first.
    if (Number(index) > 0 && BEGINS_FRAME.test(below)) return lines.length;
    const ends = lines.findIndex((line, at) => {
      const rest = withoutQuoting(lines[at + 1] ?? '');
      if (!lines[at + 1] || (BEGINS_UNNUMBERED_FRAME.test(rest) && !/\s$/.test(line))) return true;
      const soFar = lines.slice(0, at + 1).join('');
      const isOpen =
        soFar.split(/[([]/).length > soFar.split(/[)\]]/).length || /(?:\+| at| in| from| -| :|0x\w+)\s*$/.test(line);
      return !(
        this.isCut(line) ||
        isOpen ||
        REST_OF_FRAME.test(rest) ||
        (!ENDS_FRAME.test(line) && / \+ \d|:\d+\)?$/.test(rest))
      );
    });
    return ends + 1;
  }

  private isCut(line: string): boolean {
    return line.length === this.cutWidth || columns(line) === this.cutWidth;
  }

  /** With no known width, a word that follows an address is not taken for more of its digits. */
  private mayBeCut(lines: string[]): boolean {
    return lines.every((line, at) => {
      const rest = withoutQuoting(lines[at + 1] ?? '');
      return !/0x[\da-f]+$/i.test(line) || !/^[\da-f]/i.test(rest) || /^[\da-f]+(?:$|[:).])/i.test(rest);
    });
  }

  private join(lines: string[], glue?: string): string {
    return lines.reduce((whole, line, at) => {
      const before = lines[at - 1] ?? '';
      const quoting = whole.startsWith('>') || !this.isCut(before) ? /^(?:> ?)*/ : /^/;
      const rest = line.replace(quoting, '');
      return whole + (glue ?? (this.isCut(before) && !AT_SPACE.test(`${before}\n${rest}`) ? '' : ' ')) + rest;
    });
  }
}
