import { closeSync, openSync, readSync, statSync } from 'node:fs';
import type { ReadBytes } from './binary/traits';
import { readElfImage } from './elf-image';
import { readMachOImages } from './mach-o-image';
import type { ImageContents } from './symbol-table';

/** One program, library or file of debug information. A universal Mach-O file holds several. */
export interface Image extends ImageContents {
  path: string;
  /** Differs once the file has been rebuilt. */
  stamp: string;
}

/** Gives `undefined` for a file that is gone, cut short or damaged. */
export function withFile<T>(path: string, use: (read: ReadBytes, stamp: string) => T): T | undefined {
  let file: number | undefined;
  try {
    // A report may name any path, and opening a pipe would never return.
    const stats = statSync(path);
    if (!stats.isFile()) return undefined;
    const opened = (file = openSync(path, 'r'));
    const read: ReadBytes = (offset, length) => {
      const bytes = Buffer.allocUnsafe(Math.max(0, Math.min(length, stats.size - offset)));
      return bytes.subarray(0, readSync(opened, bytes, 0, bytes.length, offset));
    };
    return use(read, `${path} ${stats.ino} ${stats.size} ${stats.mtimeMs}`);
  } catch {
    return undefined;
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

/** Any other kind of file has no images. */
export function imagesIn(path: string): Image[] {
  const images = withFile(path, (read, stamp) => {
    const elf = readElfImage(read);
    const all = elf ? [elf] : readMachOImages(read);
    return all.map((contents) => ({ ...contents, path, stamp: `${stamp} ${contents.buildId}` }));
  });
  return images ?? [];
}
