// What lldb-dap prints because of us, which the user is not shown. Swift 6.0's has no `?` to keep a command quiet.

/** A line of the tracebacks that an LLDB prints when it was built for Python and its module is missing. */
const PYTHON_NOISE =
  /^(?:Traceback \(most recent call last\):| {2}File "<string>".*|(?:Name|ModuleNotFound|Import)Error: .*|(?:error: )?(?:python failed attempting.*)?)$/;

/** The program's own output comes through a terminal, and so has carriage returns. */
export function isPythonNoise(output: string): boolean {
  return output.trim() !== '' && !output.includes('\r') && output.split('\n').every((line) => PYTHON_NOISE.test(line));
}

/** Takes our commands, each with what it printed, out of the echo of a configuration's commands. */
export function withoutEcho(output: string, ours: string[]): { shown: string; error?: string } {
  const parts = output.split(/^(?=\(lldb\) )/m);
  const isOurs = (part: string) => ours.some((command) => part.startsWith(`(lldb) ${command}\n`));
  if (!parts.some(isOurs)) return { shown: output };
  const shown = parts.filter((part) => !isOurs(part)).join('');
  const error = /^error: (.*)/m.exec(parts.filter(isOurs).join(''))?.[1];
  return { shown: /^Running \w+:\s*$/.test(shown) ? '' : shown, error };
}
