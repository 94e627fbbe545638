import { execFile } from 'node:child_process';

const LONGEST_RUN_MS = 120_000;

/** Gives its standard output. Nothing in the environment may send it to the network or change how it writes. */
export function runTool(tool: string, args: string[], input: string, extra: NodeJS.ProcessEnv = {}): Promise<string> {
  const env = { ...process.env, DEBUGINFOD_URLS: undefined, LLVM_SYMBOLIZER_OPTS: undefined, LC_ALL: 'C', ...extra };
  return new Promise((done, fail) => {
    const options = { env, timeout: LONGEST_RUN_MS, killSignal: 'SIGKILL' as const, maxBuffer: 1 << 30 };
    const child = execFile(tool, args, options, (error, output) => (error ? fail(error) : done(output)));
    child.stdin?.on('error', () => {}).end(input);
  });
}
