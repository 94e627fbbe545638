// Written by hand: `chardet` takes a report with a few Chinese or Japanese words in it for Latin text.

interface CodePage {
  name: string;
  /** Runs of its everyday characters, in bytes that were read as Latin-1. One alone could be an accent or a quote. */
  everyday: RegExp;
}

/** Of two that fit equally well, the first is taken. */
const CODE_PAGES: CodePage[] = [
  { name: 'gbk', everyday: /(?:[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]){2,64}/g },
  { name: 'shift_jis', everyday: /(?:[\x81-\x83\x88-\x9f][\x40-\x7e\x80-\xfc]){2,64}/g },
  { name: 'euc-jp', everyday: /(?:[\xa1\xa4\xa5\xb0-\xcf][\xa1-\xfe]){2,64}/g },
];

const UTF8_SEQUENCES = /(?:[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}){1,256}/g;
const UTF8 = 'utf-8';
const LINES_TO_JUDGE_BY = 50;

const decoders = new Map<string, InstanceType<typeof TextDecoder>>();

function strictly(name: string, bytes: string): string | undefined {
  try {
    const decoder = decoders.get(name) ?? new TextDecoder(name, { fatal: true, ignoreBOM: true });
    decoders.set(name, decoder);
    return decoder.decode(Buffer.from(bytes, 'latin1'));
  } catch {
    return undefined;
  }
}

function likeliest(lines: string[]): string | undefined {
  const scores = CODE_PAGES.map(({ name, everyday }) =>
    lines.reduce((sum, line) => sum + (strictly(name, line) ? (line.match(everyday)?.join('').length ?? 0) : 0), 0),
  );
  const best = Math.max(...scores);
  return best > 0 ? CODE_PAGES[scores.indexOf(best)]?.name : undefined;
}

/** Reads text that is not all UTF-8. Each line is taken alone, since one log can hold the output of many programs. */
export class CodePageReader {
  private codePage?: string;

  decode(bytes: Buffer): string {
    const lines = bytes.toString('latin1').split('\n');
    const read = lines.map((line) => (/[\x80-\xff]/.test(line) ? strictly(UTF8, line) : line));
    const others = lines.filter((_, index) => read[index] === undefined);
    this.codePage = likeliest(others.slice(0, LINES_TO_JUDGE_BY)) ?? this.codePage;
    return lines.map((line, index) => read[index] ?? this.decodeLine(line)).join('\n');
  }

  private decodeLine(line: string): string {
    const text = this.codePage && strictly(this.codePage, line);
    return text || line.replace(UTF8_SEQUENCES, (run) => Buffer.from(run, 'latin1').toString('utf8'));
  }
}
