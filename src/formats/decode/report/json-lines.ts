import type { Place } from '../../../core/decode/crash';
import { lastIndexWhere } from './sorted';
import { LIMITS, nestedTooDeeply, reportTooLarge, tooManyParts } from '../limits';

const MOST_STRAY_LINES = 20;

interface Piece {
  text: string;
  offset: number;
  place: Required<Place>;
  /** It ends inside a string. */
  isTorn: boolean;
}

const widthOf = ({ text, place }: Piece): number => place.column + text.length;

/** A terminal cuts every line at one width. A mail program breaks at a space, which is lost. */
function joinPieces(pieces: Piece[]): string {
  const widths = pieces.filter(({ isTorn }) => isTorn).map(widthOf);
  const widest = widths.reduce((a, b) => Math.max(a, b), 0);
  const isEdge = widths.length > 3 || pieces.every((piece) => widthOf(piece) <= widest);
  const isCut = isEdge && widths.filter((width) => width === widest).length > widths.length / 3;
  const margin = pieces.slice(1).reduce((least, { place }) => Math.min(least, place.column), Infinity);
  let text = '';
  for (const [index, piece] of pieces.entries()) {
    const before = pieces[index - 1];
    if (before?.isTorn && (!isCut || widthOf(before) < widest || piece.place.column > margin)) text += ' ';
    piece.offset = text.length;
    text += piece.text;
  }
  return text;
}

/** Gathers the lines of one JSON object that stands in other text, up to the brace that closes it. */
export class JsonLines {
  private readonly pieces: Piece[] = [];
  private joined?: string;
  private size = 0;
  private depth = 0;
  private escaped = false;
  inString = false;

  /** Lines that are not JSON, since the last that was. */
  private strays: number[] = [];
  /** The first such line that had more of the object after it. */
  firstStrayLine?: number;

  constructor(
    readonly firstLine: number,
    readonly nesting = LIMITS.nesting,
  ) {}

  /** Whether a line is more of this object. Outside a string, only a value or a piece of one stands before a quote. */
  continuesWith(line: string): boolean {
    if (/^[^"{]{0,20}"\w{1,64}" ?: ?[[{"\d]/.test(line)) return true;
    if (!this.inString)
      return !/[^\s\d{}[\],:.+-]/.test(line.replace(/".*/, '').replace(/\b[truefalsn]{1,5}\b(?! [a-z])/g, ''));
    return line.includes('"') || !/[a-z] [a-z]/i.test(line) || !/dealloc|malloc|EXC_/.test(line);
  }

  /** Says whether the object may still go on after this line, which is not part of it. */
  passOver(line: number): boolean {
    return !this.inString && this.strays.push(line) <= MOST_STRAY_LINES;
  }

  get closed(): boolean {
    return this.depth === 0 && this.size > 0;
  }

  get lastLine(): number {
    return this.pieces.at(-1)?.place.line ?? this.firstLine;
  }

  /** Ask for it once the last line has been added. */
  get text(): string {
    return (this.joined ??= joinPieces(this.pieces));
  }

  get lines(): { text: string; line: number }[] {
    return this.pieces.map(({ text, place }) => ({ text, line: place.line }));
  }

  /** Gives back what stands after the closing brace. */
  add(line: string, place: Required<Place>): string {
    const length = this.scan(line);
    if (line.includes('"') && this.strays.length > 0) this.firstStrayLine ??= this.strays.splice(0)[0];
    if (line.includes('"')) this.strays = [];
    if (length > 0) this.pieces.push({ text: line.slice(0, length), offset: this.size, place, isTorn: this.inString });
    this.size += length;
    if (this.size > LIMITS.report) throw reportTooLarge(this.firstLine);
    if (this.pieces.length > LIMITS.parts) throw tooManyParts(this.firstLine);
    return line.slice(length);
  }

  placeOf(offset: number): Place {
    const piece = this.pieces[lastIndexWhere(this.pieces, (candidate) => candidate.offset <= offset)];
    return piece
      ? { line: piece.place.line, column: piece.place.column + offset - piece.offset }
      : { line: this.firstLine };
  }

  private scan(line: string): number {
    for (let index = 0; index < line.length; index++) {
      const character = line[index];
      if (this.escaped) this.escaped = false;
      else if (character === '"') this.inString = !this.inString;
      else if (this.inString) this.escaped = character === '\\';
      else if (character === '{' || character === '[') this.depth += 1;
      else if ((character === '}' || character === ']') && --this.depth === 0) return index + 1;
      if (this.depth > this.nesting) throw nestedTooDeeply(this.firstLine, this.nesting);
    }
    return line.length;
  }
}
