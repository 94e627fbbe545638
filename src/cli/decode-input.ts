import { existsSync } from 'node:fs';
import { UserError } from '../core/errors';
import type { Report } from '../core/finding';
import type { Architecture, OperatingSystem } from '../core/platform';
import { addressReport, parseAddress } from '../formats/decode/bare-address';
import { Decoder, judgedAgain } from '../formats/decode/decoder';
import { Inbox } from '../formats/decode/inbox';
import { LIMITS, reportTooLarge } from '../formats/decode/limits';
import type { DecodedFinding } from '../formats/decode/tally';
import { decodeBytes } from '../formats/decode/text/encoding';
import { isFieldReport } from '../formats/field-report';
import { opened } from './inbox/archives';
import { filesOf, GIVE_INPUT, type InputFile } from './inbox/files';
import { demangleSwiftFrames } from './inbox/swift-frames';
import { checkOutput, type OutputFlags, writeReport } from './output';

export interface DecodeFlags extends OutputFlags {
  platform?: OperatingSystem;
  arch?: Architecture;
  symbols?: string[];
  lldbDapPath?: string;
}

const OWN_REPORT =
  /^\s*\{\s*"(?:schemaVersion"\s*:|(?:findings|notes)"\s*:\s*\[|engine"\s*:\s*"(?:runtime|breakpoints)")/;

const platformOf = ({ platform, arch }: DecodeFlags) => ({ os: platform, arch });
const symbolOptions = ({ symbols, lldbDapPath }: DecodeFlags) => ({ symbolFolders: symbols, lldbDapPath });

async function wholeText(head: string, rest: AsyncIterable<string>): Promise<string> {
  let text = head;
  for await (const piece of rest) {
    text += piece;
    if (text.length > LIMITS.ownReport) throw reportTooLarge(1, LIMITS.ownReport);
  }
  return text;
}

async function explainFile({ name: file, bytes }: InputFile, flags: DecodeFlags): Promise<Report> {
  const pieces = decodeBytes(bytes);
  try {
    const head: string = (await pieces.next()).value ?? '';
    if (OWN_REPORT.test(head)) return (await import('../formats/json')).parseReportJson(await wholeText(head, pieces));
    if (isFieldReport(head)) {
      const { explainFieldReport } = await import('../symbols/field-report');
      return await explainFieldReport(await wholeText(head, pieces), symbolOptions(flags));
    }
    const decoder = new Decoder({ platform: platformOf(flags), file, keepCrashes: flags.symbols !== undefined });
    decoder.write(head);
    for await (const piece of pieces) decoder.write(piece);
    const report = decoder.end();
    const message = report.findings.length === 0 && !report.notes && decoder.notUnderstood;
    return message ? { ...report, unread: [{ file, why: 'not-understood', message }] } : report;
  } finally {
    // This closes a file that was refused before its end.
    await pieces.return(undefined);
  }
}

async function withNames(findings: DecodedFinding[], flags: DecodeFlags): Promise<[DecodedFinding[], string[]]> {
  const crashes = findings.flatMap(({ crash }) => crash ?? []);
  if (crashes.length === 0) return [findings, []];
  const { nameFrames } = await import('./inbox/crash-frames');
  const notes = await nameFrames(crashes, symbolOptions(flags));
  return [findings.map(judgedAgain), notes];
}

function withNotes(report: Report, notes: string[]): Report {
  return notes.length > 0 ? { ...report, notes: [...(report.notes ?? []), ...notes] } : report;
}

/** One file gives its own report, or its own error. Of several, one that cannot be read is only named. */
async function explainFiles(inputs: string[], flags: DecodeFlags): Promise<Report> {
  const inbox = new Inbox();
  let only: Report | undefined;
  for (const given of filesOf(inputs, flags.output)) {
    for await (const file of opened(given)) {
      const isOnly = inputs.length === 1 && !file.isOneOfMany;
      const report = await explainFile(file, flags).catch((error: unknown): Report => {
        if ((isOnly && inbox.isEmpty) || !(error instanceof UserError)) throw error;
        return { schemaVersion: 1, findings: [], unread: [{ why: 'unreadable', message: error.message }] };
      });
      if (isOnly && inbox.isEmpty) only = report;
      else inbox.add(file.name ?? '-', report);
    }
  }
  const [findings, notes] = await withNames((only ?? inbox).findings, flags);
  await demangleSwiftFrames(findings);
  if (only) return withNotes({ ...only, findings }, notes);
  if (inbox.isEmpty) throw new UserError(`There are no files in ${inputs.join(' or ')}.`, GIVE_INPUT);
  inbox.regroup(findings);
  return withNotes(inbox.end(), notes);
}

export async function decodeInput(inputs: string[], flags: DecodeFlags): Promise<void> {
  checkOutput(flags);
  const [first = '-'] = inputs;
  if (inputs.length === 0 && process.stdin.isTTY) throw new UserError('There is nothing to decode.', GIVE_INPUT);
  const absent = flags.symbols?.find((folder) => !existsSync(folder));
  if (absent)
    throw new UserError(`${absent} does not exist.`, 'Give --symbols the folder that has the unstripped binaries.');
  const address = inputs.length === 1 && !existsSync(first) ? parseAddress(first) : undefined;
  const report =
    address === undefined
      ? await explainFiles(inputs.length > 0 ? inputs : [first], flags)
      : addressReport(address, { platform: platformOf(flags) });
  await writeReport(report, flags, process.stdout);
  const unreadable = report.unread?.filter(({ why }) => why === 'unreadable').length;
  if (unreadable && unreadable === report.fileCount)
    throw new UserError('None of the files could be read.', 'The report says why.');
}
