import { execFileSync, spawnSync } from 'node:child_process';

/** Runs a command with this script's own input and output, and gives its exit code. */
export function runCommand(command: string, args: string[], cwd?: string): number {
  const result = spawnSync(command, args, { stdio: 'inherit', cwd });
  if (result.error) console.error(`Could not run ${command}: ${result.error.message}`);
  return result.status ?? 1;
}

/** What a command prints. It throws if the command fails. */
export function outputOf(command: string, ...args: string[]): string {
  return execFileSync(command, args, { encoding: 'utf8' }).trim();
}
