// What simctl and devicectl have in common.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { messageOf, UserError } from '../../core/errors';
import type { Configuration } from './configuration';

const MAX_OUTPUT_BYTES = 64 << 20;

/** What a launch shows while it works, and the environment in which it finds xcrun. */
export interface Starter {
  env: NodeJS.ProcessEnv;
  showProgress(title: string): () => void;
  /** The app's own output. */
  write(category: 'stdout' | 'stderr', text: string): void;
}

/** These tools name the error's domain first, and its cause several lines down. */
export function wholeReason(text: string): string {
  const lines = text.split(/[\r\n]+/).map((line) => line.trim());
  return lines.filter(Boolean).join(' ').replace(/\.$/, '');
}

/** `refuse` words the failure. */
export async function xcrun(
  args: string[],
  env: NodeJS.ProcessEnv,
  refuse: (reason: string) => UserError,
): Promise<string> {
  try {
    return (await promisify(execFile)('xcrun', args, { env, maxBuffer: MAX_OUTPUT_BYTES })).stdout;
  } catch (error) {
    const { code, stderr, stdout } = error as { code?: unknown; stderr?: string; stdout?: string };
    if (code === 'ENOENT') throw new UserError('xcrun was not found.', 'This needs a Mac with Xcode 16 or later.');
    throw refuse(wholeReason(stderr || stdout || messageOf(error)));
  }
}

/** Each tool hands the app the variables that have its prefix. */
export function prefixed(prefix: string, variables: Record<string, string>): Record<string, string> {
  return Object.fromEntries(Object.entries(variables).map(([name, value]) => [prefix + name, value]));
}

export function bundleOf({ program }: Configuration, place: string): { path: string; id: string } {
  const { path, id } = program?.bundle ?? {};
  if (path && id) return { path, id };
  throw new UserError(
    `${program?.path} is built for ${place}, which starts only an app with a bundle identifier.`,
    'Give the .app folder as the program.',
    { type: 'open-launch-configuration' },
  );
}
