import { createReadStream, existsSync } from 'node:fs';
import { messageOf, UserError } from '../core/errors';
import type { Report } from '../core/finding';
import type { Architecture, OperatingSystem } from '../core/platform';
import { addressReport, parseAddress } from '../formats/decode/bare-address';
import { Decoder } from '../formats/decode/decoder';
import { LIMITS, reportTooLarge } from '../formats/decode/limits';
import { decodeBytes } from '../formats/decode/text/encoding';
import { isFieldReport } from '../formats/field-report';
import { checkOutput, type OutputFlags, writeReport } from './output';

export interface DecodeFlags extends OutputFlags {
  platform?: OperatingSystem;
  arch?: Architecture;
  symbols?: string[];
  lldbDapPath?: string;
}

const OWN_REPORT =
  /^\s*\{\s*"(?:schemaVersion"\s*:|(?:findings|notes)"\s*:\s*\[|engine"\s*:\s*"(?:runtime|breakpoints)")/;
const GIVE_INPUT = 'Give a log, a crash report, an address such as 0x55555561, or - for standard input.';
const WHY_UNREADABLE: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'reading it is not allowed',
};

async function* bytesOf(file: string | undefined): AsyncGenerator<Uint8Array> {
  try {
    yield* file === undefined ? process.stdin : createReadStream(file);
  } catch (error) {
    const why = WHY_UNREADABLE[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
    throw new UserError(`${file ?? 'Standard input'} cannot be read: ${why}.`, GIVE_INPUT);
  }
}

async function wholeText(head: string, rest: AsyncIterable<string>): Promise<string> {
  let text = head;
  for await (const piece of rest) {
    text += piece;
    if (text.length > LIMITS.ownReport) throw reportTooLarge(1, LIMITS.ownReport);
  }
  return text;
}

async function explain(input: string | undefined, flags: DecodeFlags): Promise<Report> {
  const platform = { os: flags.platform, arch: flags.arch };
  if (input === undefined && process.stdin.isTTY) throw new UserError('There is nothing to decode.', GIVE_INPUT);
  const file = input === '-' ? undefined : input;
  const address = file === undefined || existsSync(file) ? undefined : parseAddress(file);
  if (address !== undefined) return addressReport(address, { platform });

  const pieces = decodeBytes(bytesOf(file));
  const head: string = (await pieces.next()).value ?? '';
  if (OWN_REPORT.test(head)) return (await import('../formats/json')).parseReportJson(await wholeText(head, pieces));
  if (isFieldReport(head)) {
    const { explainFieldReport } = await import('../symbols/field-report');
    return explainFieldReport(await wholeText(head, pieces), {
      symbolFolders: flags.symbols,
      lldbDapPath: flags.lldbDapPath,
    });
  }
  const decoder = new Decoder({ platform, file });
  decoder.write(head);
  for await (const piece of pieces) decoder.write(piece);
  return decoder.end();
}

export async function decodeInput(input: string | undefined, flags: DecodeFlags): Promise<void> {
  checkOutput(flags);
  await writeReport(await explain(input, flags), flags, process.stdout);
}
