// Finds the files that `decode` was given, and those in its folders.
import { closeSync, type Dirent, openSync, readdirSync, readSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf, UserError } from '../../core/errors';

export type Bytes = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

export interface InputFile {
  /** Left out for standard input. A file in an archive is named as if the archive were a folder. */
  name?: string;
  /** Where it is on disk, if it can be opened again. */
  path?: string;
  /** Read them before taking the next file. A UserError says why they cannot be read. */
  bytes: Bytes;
  /** It came out of a folder or an archive. */
  isOneOfMany?: boolean;
}

export const GIVE_INPUT = 'Give a log, a crash report, an address such as 0x55555561, or - for standard input.';
const CHUNK_SIZE = 1 << 16;
const WHY_UNREADABLE: Record<string, string> = {
  ENOENT: 'there is no such file',
  EACCES: 'reading it is not allowed',
  ELOOP: 'it is a link that leads back to itself',
};

/** What a Mac adds to a folder or an archive, and the symbols that people send along. */
export const isClutter = (path: string): boolean => /(?:^|\/)(?:\.[^./]|__MACOSX(?:\/|$))|\.dSYM(?:\/|$)/.test(path);

export function failing(error: unknown): Bytes {
  return {
    [Symbol.iterator]() {
      throw error;
    },
  };
}

function unreadable(name: string, error: unknown): UserError {
  const why = WHY_UNREADABLE[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
  return new UserError(`${name} cannot be read: ${why}.`, GIVE_INPUT);
}

/** A stream costs more to set up than a report does to read. */
export function* bytesAt(path: string): Generator<Uint8Array> {
  let file: number | undefined;
  try {
    file = openSync(path, 'r');
    for (;;) {
      const chunk = Buffer.allocUnsafe(CHUNK_SIZE);
      const length = readSync(file, chunk);
      if (length === 0) return;
      yield chunk.subarray(0, length);
    }
  } catch (error) {
    throw unreadable(path, error);
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

async function* standardInput(): AsyncGenerator<Uint8Array> {
  try {
    yield* process.stdin;
  } catch (error) {
    throw unreadable('Standard input', error);
  }
}

const byName = new Intl.Collator('en', { numeric: true }).compare;

/** `seen` holds the files that are not to be read, or not again. `entry` is given for a file in a folder. */
function* filesAt(path: string, seen: Set<string>, entry?: Dirent): Generator<InputFile> {
  const isOneOfMany = entry !== undefined;
  try {
    const stats = statSync(path);
    const identity = `${stats.dev} ${stats.ino}`;
    if (stats.isFile() || stats.isDirectory()) if (seen.size === seen.add(identity).size) return;
    if (stats.isDirectory()) {
      const entries = readdirSync(path, { withFileTypes: true }).filter(({ name }) => !isClutter(name));
      for (const each of entries.sort((a, b) => byName(a.name, b.name)))
        yield* filesAt(join(path, each.name), seen, each);
      return;
    }
    // Opening a pipe that nobody writes to would never return.
    if (isOneOfMany && !stats.isFile()) throw new Error('it is not an ordinary file');
    yield { name: path, path: stats.isFile() ? path : undefined, bytes: bytesAt(path), isOneOfMany };
  } catch (error) {
    yield { name: path, bytes: failing(unreadable(path, error)), isOneOfMany };
  }
}

/** Each file once, however many links lead to it. A folder's copy of `output`, from an earlier run, is no input. */
export function* filesOf(inputs: string[], output?: string): Generator<InputFile> {
  const seen = new Set<string>();
  const written = output && !inputs.includes(output) && statSync(output, { throwIfNoEntry: false });
  if (written) seen.add(`${written.dev} ${written.ino}`);
  for (const input of new Set(inputs)) yield* input === '-' ? [{ bytes: standardInput() }] : filesAt(input, seen);
}
