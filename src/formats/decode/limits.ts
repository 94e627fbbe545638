import { UserError } from '../../core/errors';

const MB = 1 << 20;

/** Sizes are in characters. `parts` counts one report's lines, and its JSON values. */
export const LIMITS = {
  line: 16 * MB,
  report: 32 * MB,
  ownReport: 256 * MB,
  parts: 1_000_000,
  nesting: 64,
  /** MetricKit nests each frame two levels inside the last. */
  callTreeNesting: 2100,
  findings: 10_000,
  /** For one finding, and for the files that could not be read. */
  filesListed: 10_000,
  /** In bytes. */
  unpackedFile: 256 * MB,
  unpackedArchive: 1024 * MB,
  archiveNesting: 4,
};

export function unpacksTooLarge(limit: number): UserError {
  const what = limit === LIMITS.unpackedArchive ? 'one archive' : 'one packed file';
  return new UserError(
    `It unpacks to more than ${limit / MB} MB, the limit for ${what}.`,
    'If you trust it, unpack it yourself and give what is inside.',
  );
}

export function lineTooLong(line: number): UserError {
  return new UserError(
    `Line ${line} is longer than ${LIMITS.line / MB} MB, the limit for one line.`,
    'Check that this is a log or a crash report, or take that line out.',
  );
}

export function reportTooLarge(line: number, limit = LIMITS.report): UserError {
  return new UserError(
    `The report at line ${line} is larger than ${limit / MB} MB, the limit for one report.`,
    'Check that it is not damaged, or give only its first part.',
  );
}

export function tooManyParts(line: number): UserError {
  return new UserError(
    `The report at line ${line} has more than ${LIMITS.parts} lines or values, the limit for one report.`,
    'Check that it is not damaged, or give only its first part.',
  );
}

export function nestedTooDeeply(line: number, limit: number): UserError {
  return new UserError(
    `The report at line ${line} is nested more than ${limit} levels deep, which is the limit.`,
    'It is damaged, or is not a crash report: get a new copy.',
  );
}
