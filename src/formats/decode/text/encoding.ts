// Written by hand: a log is judged line by line as it streams, and a detecting library names one encoding for a whole buffer.
import { isAscii, isUtf8, transcode } from 'node:buffer';
import { UserError } from '../../../core/errors';
import { CodePageReader } from './code-pages';

const HEAD_BYTES = 4096;
// eslint-disable-next-line no-control-regex
const CONTROL = /[\0-\x06\x0e-\x1a]/g;
const UNPACK = 'Unpack it, and give the log or the crash report that is inside.';
const COPY_TEXT = 'Copy its text into a plain text file.';
const GIVE_TEXT = 'Give a log, a crash report (.ips or .crash), a field report (.zombie) or an address.';

const NOT_TEXT: [magic: string, what: string, fix: string][] = [
  ['\x1f\x8b', 'a binary file, compressed with gzip', UNPACK],
  ['PK\x03\x04', 'a binary file, a zip archive', UNPACK],
  ['7z\xbc\xaf', 'a binary file, a 7-Zip archive', UNPACK],
  ['Rar!\x1a', 'a binary file, a RAR archive', UNPACK],
  ['\x89PNG', 'a binary file, a picture', COPY_TEXT],
  ['\xff\xd8\xff', 'a binary file, a picture', COPY_TEXT],
  ['\x7fELF', 'a binary file, a program or a core dump', 'To watch a program, use lldb-zombie run.'],
  ['\xcf\xfa\xed\xfe', 'a binary file, a program or a core dump', 'To watch a program, use lldb-zombie run.'],
  ['%PDF-', 'a PDF file', COPY_TEXT],
  ['{\\rtf', 'rich text (RTF)', 'Save it as plain text.'],
  ['\xff\xfe\0\0', 'UTF-32 text', 'Save it as UTF-8.'],
  ['\0\0\xfe\xff', 'UTF-32 text', 'Save it as UTF-8.'],
];

interface ChunkDecoder {
  decode(bytes: Uint8Array, options: { stream: boolean }): string;
}

/** A line that is not ASCII waits for its end, since it is judged whole. A very long one waits only for its last character. */
function wholeLength(bytes: Buffer): number {
  const tail = bytes.subarray(-HEAD_BYTES);
  const lineStart = tail.lastIndexOf(0x0a) + 1;
  if (isAscii(tail.subarray(lineStart))) return bytes.length;
  const isShort = lineStart > 0 || tail.length < HEAD_BYTES;
  // No encoding has a byte under 0x30 inside a character.
  const end = isShort
    ? lineStart
    : tail.findLastIndex((byte) => byte < 0x30) + 1 || tail.findLastIndex((byte) => byte >= 0xc0);
  return end < 0 ? bytes.length : bytes.length - tail.length + end;
}

/** UTF-8 wherever the bytes are that, and a code page elsewhere. */
class EightBitDecoder implements ChunkDecoder {
  private readonly codePages = new CodePageReader();
  private held: Uint8Array = Buffer.alloc(0);

  decode(chunk: Uint8Array, { stream }: { stream: boolean }): string {
    const all =
      this.held.length > 0
        ? Buffer.concat([this.held, chunk])
        : Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length);
    const bytes = stream ? all.subarray(0, wholeLength(all)) : all;
    this.held = Buffer.from(all.subarray(bytes.length));
    if (isAscii(bytes)) return bytes.toString('latin1');
    // This way round is about three times as fast as toString('utf8').
    if (isUtf8(bytes)) return transcode(bytes, 'utf8', 'utf16le').toString('utf16le');
    return this.codePages.decode(bytes);
  }
}

function utf16Order(head: Buffer): 'utf-16le' | 'utf-16be' | undefined {
  if (head[0] === 0xff && head[1] === 0xfe) return 'utf-16le';
  if (head[0] === 0xfe && head[1] === 0xff) return 'utf-16be';
  if (!head.includes(0)) return undefined;
  const zerosAt = (parity: number): number => head.filter((byte, index) => byte === 0 && index % 2 === parity).length;
  const [even, odd] = [zerosAt(0), zerosAt(1)];
  if (odd > head.length / 4 && even < odd / 8) return 'utf-16le';
  return even > head.length / 4 && odd < even / 8 ? 'utf-16be' : undefined;
}

function decoderFor(start: Buffer): ChunkDecoder {
  const head = start.subarray(0, HEAD_BYTES);
  const known = NOT_TEXT.find(([magic]) => head.toString('latin1', 0, magic.length) === magic);
  if (known) throw new UserError(`The input is ${known[1]}.`, known[2]);
  const order = utf16Order(head);
  if (order) return new TextDecoder(order);
  // A few control bytes, or a run of zeros where the file was truncated under its writer, still make a log.
  const text = head.toString('latin1').replace(head.some(Boolean) ? /\0+/g : /\0/g, '\0');
  const controls = text.match(CONTROL)?.length ?? 0;
  if (controls > 2 && controls > text.length / 32) throw new UserError('The input is a binary file.', GIVE_TEXT);
  return new EightBitDecoder();
}

export function emptyInput(): UserError {
  return new UserError('The input is empty.', GIVE_TEXT);
}

/** The text of a stream of bytes, whatever its encoding. The first piece is long enough to tell its format by. */
export async function* decodeBytes(chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>): AsyncGenerator<string> {
  let head = Buffer.alloc(0);
  let decoder: ChunkDecoder | undefined;
  const begin = (stream: boolean): string => {
    decoder = decoderFor(head);
    return decoder.decode(head, { stream }).replace(/^\ufeff+/, '');
  };
  for await (const chunk of chunks) {
    if (decoder) {
      yield decoder.decode(chunk, { stream: true });
    } else {
      head = Buffer.concat([head, chunk]);
      if (head.length >= HEAD_BYTES) yield begin(true);
    }
  }
  yield decoder ? decoder.decode(Buffer.alloc(0), { stream: false }) : begin(false);
}
