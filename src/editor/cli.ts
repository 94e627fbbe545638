import { packageFile } from '../host/package-files';
import { requireTrust } from './messages';

export interface CliCommand {
  command: string;
  args: string[];
  env: Record<string, string>;
}

/** Runs `lldb-zombie` with the editor's own Node, so that none has to be installed. */
export function cliCommand(...args: string[]): CliCommand {
  requireTrust();
  return { command: process.execPath, args: [packageFile('dist/cli.js'), ...args], env: { ELECTRON_RUN_AS_NODE: '1' } };
}
