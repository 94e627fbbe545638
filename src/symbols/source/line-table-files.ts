// The source files that a program's line tables name (DWARF 5, section 6.2.4). Clang records each one's MD5 there.
import { resolve } from 'node:path';
import { stringAt } from '../symbol-table';

export interface BuiltFile {
  path: string;
  md5?: string;
}

const CONTENT = { path: 1, directory: 2, md5: 5 };
const FORM = {
  data2: 0x05,
  data4: 0x06,
  data8: 0x07,
  string: 0x08,
  data1: 0x0b,
  strp: 0x0e,
  udata: 0x0f,
  data16: 0x1e,
  lineStrp: 0x1f,
};
const SIZES = { [FORM.data1]: 1, [FORM.data2]: 2, [FORM.data4]: 4, [FORM.data8]: 8 };

class Cursor {
  constructor(
    private readonly bytes: Buffer,
    private readonly section: (name: string) => Buffer,
    private at: number,
  ) {}

  private number(size: number): number {
    this.at += size;
    return this.bytes.readUIntLE(this.at - size, Math.min(size, 6));
  }

  private leb128(): number {
    let value = 0;
    for (let [scale, byte] = [1, 0x80]; byte & 0x80; scale *= 128) value += ((byte = this.number(1)) & 0x7f) * scale;
    return value;
  }

  private value(form: number): string | number {
    const start = this.at;
    if (form === FORM.lineStrp) return stringAt(this.section('.debug_line_str'), this.number(4));
    if (form === FORM.strp) return stringAt(this.section('.debug_str'), this.number(4));
    if (form === FORM.udata) return this.leb128();
    if (form === FORM.data16) return this.bytes.toString('hex', start, (this.at += 16));
    if (form === FORM.string)
      return this.bytes.toString('utf8', start, (this.at = this.bytes.indexOf(0, start) + 1) - 1);
    const size = SIZES[form];
    if (!size) throw new RangeError(`form ${form} is not known`);
    return this.number(size);
  }

  /** A list of directories or of files, each entry by the type of its contents. */
  entries(): Map<number, string | number>[] {
    const format = Array.from({ length: this.number(1) }, () => [this.leb128(), this.leb128()] as const);
    const length = Math.min(this.leb128(), this.bytes.length);
    return Array.from({ length }, () => new Map(format.map(([content, form]) => [content, this.value(form)])));
  }
}

const [VERSION_AT, OPCODE_BASE_AT] = [4, 17];

function filesOfTable(table: Buffer, section: (name: string) => Buffer): BuiltFile[] {
  try {
    if (table.readUInt16LE(VERSION_AT) !== 5) return [];
    const cursor = new Cursor(table, section, OPCODE_BASE_AT + table.readUInt8(OPCODE_BASE_AT));
    const folders = cursor.entries().map((entry) => String(entry.get(CONTENT.path)));
    return cursor.entries().map((entry) => ({
      path: resolve(
        folders[0] ?? '',
        folders[Number(entry.get(CONTENT.directory))] ?? '',
        String(entry.get(CONTENT.path)),
      ),
      md5: entry.get(CONTENT.md5)?.toString(),
    }));
  } catch {
    return [];
  }
}

/** A table that is damaged, or of an earlier version, gives none. */
export function builtFiles(section: (name: string) => Buffer): BuiltFile[] {
  const [tables, files] = [section('.debug_line'), [] as BuiltFile[][]];
  for (let at = 0; at + 4 <= tables.length;) {
    files.push(filesOfTable(tables.subarray(at, (at += 4 + tables.readUInt32LE(at))), section));
  }
  return files.flat();
}
