/** The icons in Firebase's console and Sentry's badge, which are copied with the text. */
const ICON = /^(?:keyboard_)?arrow_\w+$|^expand_(?:more|less)$|^In App$/;
const MODULE_CELL = /^[\w.+-]+(?: \w+)?$/;
const ADDRESS_CELL = /^\+?0x[\da-f]{4,16}$/i;
const FILE_CELL = /^(\S+\.\w{1,5})(?: -)? (?:line|行) (\d{1,9})$/i;

/** A stack that is copied from a service's web page has each cell of a frame on a line of its own. */
export class WebCells {
  private cells: string[] = [];
  private previous = '';

  get isInFrame(): boolean {
    return this.cells.length > 0;
  }

  get beganAbove(): boolean {
    return this.cells.length === 2 && this.cells[1] === this.previous && ADDRESS_CELL.test(this.previous);
  }

  /** Gives the line, or the whole frame that it ends, or nothing while a frame is incomplete. */
  read(line: string): string | undefined {
    if (ICON.test(line)) return undefined;
    const { cells, previous } = this;
    this.previous = line;
    // Firebase and Bugly begin a frame with its number, and Sentry with its module and its address.
    if (/^\d{1,4}$/.test(line)) this.cells = [line];
    else if (cells.length === 0 && ADDRESS_CELL.test(line) && MODULE_CELL.test(previous)) this.cells = [previous, line];
    else if (cells.length === 1 && MODULE_CELL.test(line)) cells.push(line);
    else if (cells.length === 2 && FILE_CELL.test(line)) cells.push(line.replace(FILE_CELL, '($1:$2)'));
    else {
      this.cells = [];
      const [first, second, place] = cells;
      return second ? [first, second, line, place].filter(Boolean).join(' ') : line;
    }
    return undefined;
  }
}
