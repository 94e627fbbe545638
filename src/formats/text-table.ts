// The layout of the text report. All text passes through `printable` here, and nowhere else.
import { printable } from '../core/safe-text';

export interface TextOptions {
  color?: boolean;
  /** Gives a source file's text, so that the lines in question can be shown. */
  readSource?(file: string): string | undefined;
  fullHistory?: boolean;
  /** Whole paths, which an editor turns into links. */
  fullPaths?: boolean;
}

const STYLES = {
  plain: '',
  heading: '1;31',
  strong: '1',
  faint: '2',
  place: '36',
  blame: '1;33',
  removed: '31',
  added: '32',
};
export type Style = keyof typeof STYLES;

/** A row with a `place` is set in columns. Without one, `text` runs on from the label. */
export interface Row {
  label?: string;
  text: string;
  place?: string;
  remark?: string;
  style?: Style;
}

/** One long C++ name must not push every place off the screen. */
const WIDEST_COLUMN = 44;
const LABEL_WIDTH = 'allocated'.length;

export function paint(text: string, style: Style, { color }: TextOptions): string {
  const safe = printable(text);
  return color && safe && STYLES[style] ? `\x1b[${STYLES[style]}m${safe}\x1b[0m` : safe;
}

function widthOf(texts: string[], most: number): number {
  return texts.reduce((widest, text) => {
    const { length } = printable(text);
    return length > most ? widest : Math.max(widest, length);
  }, 0);
}

export function layOut(rows: Row[], options: TextOptions): string[] {
  const cell = (text: string, style: Style, width: number) =>
    paint(text, style, options) + ' '.repeat(Math.max(0, width - printable(text).length));
  const inColumns = rows.filter((row) => row.place !== undefined);
  const labels = rows.map((row) => row.label ?? '');
  const texts = inColumns.map((row) => row.text);
  const places = inColumns.map((row) => row.place ?? '');
  const labelWidth = Math.max(LABEL_WIDTH, widthOf(labels, WIDEST_COLUMN));
  const [textWidth, placeWidth] = [widthOf(texts, WIDEST_COLUMN), widthOf(places, WIDEST_COLUMN)];

  return rows.map(({ label = '', text, place, remark = '', style = 'plain' }) => {
    const cells = [cell(label, style === 'blame' ? style : 'strong', labelWidth)];
    if (place === undefined) cells.push(paint(text, style, options));
    else {
      cells.push(cell(text, style, textWidth), cell(place, style === 'faint' ? style : 'place', placeWidth));
      cells.push(paint(remark, style === 'blame' ? style : 'faint', options));
    }
    return `  ${cells.join('  ')}`.trimEnd();
  });
}
