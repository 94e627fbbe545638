import type { Frame } from '../core/finding';
import { withFile } from './image';

const LARGEST_SOURCE_FILE = 32 << 20;
const LONGEST_STATEMENT = 6;

export function readSource(file: string): string | undefined {
  return withFile(file, (read) => read(0, LARGEST_SOURCE_FILE).toString());
}

/** Gives the code from a frame's line to the end of its statement, without comments. Each file is read once. */
export function statementReader(): (frame: Frame) => string | undefined {
  const files = new Map<string, string[] | undefined>();
  return ({ file, line }) => {
    if (!file || !line) return undefined;
    if (!files.has(file)) files.set(file, readSource(file)?.split(/\r\n?|\n/));
    const lines = files.get(file)?.slice(line - 1, line - 1 + LONGEST_STATEMENT) ?? [];
    const code = lines.map((text) => text.slice(0, 1000).replace(/\/\/.*|\/\*.*?\*\//g, ''));
    const last = code.findIndex((text) => /[;{}]/.test(text));
    return code.length > 0 ? code.slice(0, last < 0 ? undefined : last + 1).join(' ') : undefined;
  };
}
