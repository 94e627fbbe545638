/** The names of the icons in Firebase's console, which are copied with its text. */
const ICON = /^(?:keyboard_)?arrow_\w+$|^expand_(?:more|less)$/;
const FILE_CELL = /^(\S+\.\w{1,5})(?: -)? (?:line|行) (\d{1,9})$/i;

/** A stack that is copied from a service's web page has each cell of a frame on a line of its own. */
export class WebCells {
  private cells: string[] = [];

  get isInFrame(): boolean {
    return this.cells.length > 0;
  }

  /** Gives the line, or the whole frame that it ends, or nothing while a frame is incomplete. */
  read(line: string): string | undefined {
    if (ICON.test(line)) return undefined;
    const { cells } = this;
    if (/^\d{1,4}$/.test(line)) this.cells = [line];
    else if (cells.length === 1 && /^[\w.+-]+(?: \w+)?$/.test(line)) cells.push(line);
    else if (cells.length === 2 && FILE_CELL.test(line)) cells.push(line.replace(FILE_CELL, '($1:$2)'));
    else {
      this.cells = [];
      const [index, module, place] = cells;
      return module ? [index, module, line, place].filter(Boolean).join(' ') : line;
    }
    return undefined;
  }
}
