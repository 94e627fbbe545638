// Opens gzip, zip and tar files as streams. Nothing is written to disk, so a name in an archive is only a label.
import { statSync } from 'node:fs';
import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { messageOf, UserError } from '../../core/errors';
import { LIMITS, unpacksTooLarge } from '../../formats/decode/limits';
import { CodePageReader } from '../../formats/decode/text/code-pages';
import { withFile } from '../../symbols/image';
import { type Bytes, bytesAt, failing, type InputFile, isClutter } from './files';

const HEAD_SIZE = 512;
const UTF8_NAME = 0x800;

/** What the archives inside one file have unpacked, all together. */
interface Budget {
  bytes: number;
  depth: number;
}

function kindOf(head: Buffer): 'gzip' | 'zip' | 'tar' | undefined {
  if (head[0] === 0x1f && head[1] === 0x8b) return 'gzip';
  if (['PK\x03\x04', 'PK\x05\x06'].includes(head.toString('latin1', 0, 4))) return 'zip';
  return /^ustar[\0 ]/.test(head.toString('latin1', 257, 263)) && head.includes(0) ? 'tar' : undefined;
}

/** Gives the first bytes, and all of the bytes with those. */
async function peek(bytes: Bytes): Promise<[Buffer, Bytes]> {
  const source = Symbol.asyncIterator in bytes ? bytes[Symbol.asyncIterator]() : bytes[Symbol.iterator]();
  let head = Buffer.alloc(0);
  for (let next; head.length < HEAD_SIZE && !(next = await source.next()).done;)
    head = Buffer.concat([head, next.value]);
  async function* all(): AsyncGenerator<Uint8Array> {
    try {
      yield head;
      for (let next; !(next = await source.next()).done;) yield next.value;
    } finally {
      await source.return?.();
    }
  }
  return [head, all()];
}

function damaged(error: unknown): UserError {
  if (error instanceof UserError) return error;
  return new UserError(`The archive is damaged or cut short (${messageOf(error)}).`, 'Get a new copy of it.');
}

async function* limited(bytes: Bytes, limit: number, budget = { bytes: 0 }): AsyncGenerator<Uint8Array> {
  let size = 0;
  try {
    for await (const chunk of bytes) {
      if ((size += chunk.length) > limit) throw unpacksTooLarge(limit);
      if ((budget.bytes += chunk.length) > LIMITS.unpackedArchive) throw unpacksTooLarge(LIMITS.unpackedArchive);
      yield chunk;
    }
  } catch (error) {
    throw damaged(error);
  }
}

// An error reaches the reader through the last stream.
const gunzip = (bytes: Bytes): Bytes => pipeline(Readable.from(bytes), createGunzip({ chunkSize: 1 << 16 }), () => {});

/** A gzip file ends with its size. That is noise in one that was cut, so a large size is checked by counting. */
async function refuseIfTooLarge(path: string, limit: number): Promise<void> {
  const declared = withFile(path, (read) => read(statSync(path).size - 4, 4).readUInt32LE());
  if ((declared ?? 0) <= limit) return;
  for await (const chunk of limited(gunzip(bytesAt(path)), limit)) void chunk;
}

async function* inGzip(file: InputFile, budget: Budget): AsyncGenerator<InputFile> {
  const [head, bytes] = await peek(gunzip(file.bytes));
  const limit = kindOf(head) === 'tar' ? LIMITS.unpackedArchive : LIMITS.unpackedFile;
  if (file.path) await refuseIfTooLarge(file.path, limit);
  yield* opened({ ...file, path: undefined, bytes: limited(bytes, limit, budget) }, budget);
}

function member(archive: InputFile, name: string, bytes: Bytes): InputFile {
  return { name: `${archive.name ?? '-'}/${name.replace(/^\.?\//, '')}`, bytes, isOneOfMany: true };
}

async function* inTar(file: InputFile, budget: Budget): AsyncGenerator<InputFile> {
  const entries = (await import('tar-stream')).extract();
  pipeline(Readable.from(file.bytes), entries, () => {});
  for await (const entry of entries) {
    const { name, type, size = 0 } = entry.header;
    const chunks = entry[Symbol.asyncIterator]() as AsyncIterator<Uint8Array>;
    // With no `return`, a reader that stops early leaves the archive open.
    const rest = { [Symbol.asyncIterator]: () => ({ next: () => chunks.next() }) };
    const bytes = size > LIMITS.unpackedFile ? failing(unpacksTooLarge(LIMITS.unpackedFile)) : limited(rest, size);
    if (type === 'file' && !isClutter(name)) yield* opened(member(file, name, bytes), budget);
    for await (const chunk of rest) void chunk;
  }
}

async function openZip({ path, bytes }: InputFile) {
  const { openPromise, fromBufferPromise } = await import('yauzl');
  // yauzl would refuse a whole archive for one name with '..' in it, and knows no code page but IBM's.
  const options = { decodeStrings: false, autoClose: false };
  const chunks: Uint8Array[] = [];
  // Its list of files is at its end, so one that is not on disk has to be held.
  for await (const chunk of limited(bytes, LIMITS.unpackedFile)) {
    if (path) break;
    chunks.push(chunk);
  }
  return path ? openPromise(path, options) : fromBufferPromise(Buffer.concat(chunks), options);
}

async function* inZip(file: InputFile, budget: Budget): AsyncGenerator<InputFile> {
  const listing = await openZip(file);
  try {
    const names = new CodePageReader();
    const entries = [];
    for await (const entry of listing.eachEntry()) {
      const raw = entry.fileNameRaw;
      const name = (entry.generalPurposeBitFlag & UTF8_NAME ? raw.toString() : names.decode(raw)).replaceAll('\\', '/');
      if (!name.endsWith('/') && !isClutter(name)) entries.push({ entry, name });
    }
    // The sizes are declared, and yauzl holds each file to its own.
    const sizes = entries.map(({ entry }) => entry.uncompressedSize).filter((size) => size <= LIMITS.unpackedFile);
    budget.bytes += sizes.reduce((sum, size) => sum + size, 0);
    if (budget.bytes > LIMITS.unpackedArchive) throw unpacksTooLarge(LIMITS.unpackedArchive);
    for (const { entry, name } of entries) {
      const read = async function* (): AsyncGenerator<Uint8Array> {
        if (entry.uncompressedSize > LIMITS.unpackedFile) throw unpacksTooLarge(LIMITS.unpackedFile);
        if (entry.isEncrypted()) throw new UserError('The file is encrypted.', 'Unpack it with its password.');
        yield* await listing.openReadStreamPromise(entry);
      };
      yield* opened(member(file, name, limited(read(), LIMITS.unpackedFile)), budget);
    }
  } finally {
    listing.close();
  }
}

const OPENERS = { gzip: inGzip, zip: inZip, tar: inTar };

/** The files in an archive, or else the file itself. Whatever goes wrong comes as a file that cannot be read. */
export async function* opened(file: InputFile, budget: Budget = { bytes: 0, depth: 0 }): AsyncGenerator<InputFile> {
  budget.depth += 1;
  try {
    const [head, bytes] = await peek(file.bytes);
    const kind = kindOf(head);
    if (!kind) return yield { ...file, bytes };
    if (budget.depth > LIMITS.archiveNesting) {
      throw new UserError(
        `Archives are nested more than ${LIMITS.archiveNesting} deep, which is the limit.`,
        'Unpack the outer ones.',
      );
    }
    yield* OPENERS[kind]({ ...file, bytes }, budget);
  } catch (error) {
    yield { ...file, bytes: failing(damaged(error)) };
  } finally {
    budget.depth -= 1;
  }
}
