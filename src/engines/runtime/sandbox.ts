import { spawnSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/**
 * The temporary folder that the App Sandbox lets an app use. Its container would do too, but since macOS 14 the user
 * is asked before another program may enter that.
 */
export function sandboxFolder(identifier: string): string {
  // The sandbox does not go by TMPDIR.
  const asked = spawnSync('getconf', ['DARWIN_USER_TEMP_DIR'], { encoding: 'utf8' });
  const folder = join(asked.status === 0 ? asked.stdout.trim() : tmpdir(), identifier);
  // The system makes it only when the app first runs.
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  return folder;
}
