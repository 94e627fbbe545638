import type { ReadBytes } from './binary/traits';

export interface ImageContents {
  format: 'elf' | 'mach-o';
  /** For Mach-O: the slice's architecture, as LLDB spells it. */
  arch?: string;
  buildId?: string;
  /** For Mach-O: the address in the file of its first byte, from which a crash report counts its offsets. */
  base?: number;
  hasLines: boolean;
  /** It has not been stripped of the names that it does not export. */
  hasLocalSymbols: boolean;
  /** The name of the file that holds its debug information. */
  debugLink?: string;
  /** For each address in the file, the symbol that covers it, never merely the nearest one before it. */
  symbolsAt(read: ReadBytes, addresses: number[]): Map<number, string>;
  /** The contents of an ELF section, which are empty if there is none. */
  section?(this: void, read: ReadBytes, name: string): Buffer;
}

export function stringAt(table: Buffer, offset: number): string {
  const end = table.indexOf(0, offset);
  return table.toString('utf8', offset, end < 0 ? table.length : end);
}

/** Gathers the names for a few addresses in one pass over a table of any size. */
export class SymbolMatcher {
  readonly names = new Map<number, string>();
  private readonly sorted: number[];

  constructor(addresses: number[]) {
    this.sorted = addresses.toSorted((a, b) => a - b);
  }

  offer(start: number, size: number, readName: () => string): void {
    let [low, high] = [0, this.sorted.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((this.sorted[middle] ?? 0) < start) low = middle + 1;
      else high = middle;
    }
    for (let address; (address = this.sorted[low] ?? Infinity) < start + Math.max(size, 1); low++) {
      const [name, known] = [readName(), this.names.get(address)];
      if (name && (known === undefined || obscurity(name) < obscurity(known))) this.names.set(address, name);
    }
  }
}

/** Of the aliases `__GI___libc_fclose`, `_IO_fclose` and `fclose`, the last is the one that people know. */
function obscurity(name: string): number {
  return name.search(/[^_]|$/) * 1000 + name.length;
}
