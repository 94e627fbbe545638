// The `zombie` commands of the debug console.
import type { DebugProtocol } from '@vscode/debugprotocol';
import type { AddressInfo } from '../../core/finding';
import { printable } from '../../core/safe-text';
import { formatAddressInfoText } from '../../formats/text';

const COMMANDS = {
  info: 'Says which block an address is in, with its class, size, state and stacks.',
  history: 'The same, with every retain and release, balanced pairs included.',
  holders: 'Searches live blocks, globals and local variables for pointers into that block.',
};

const HELP = Object.entries(COMMANDS)
  .map(([name, meaning]) => `${`zombie ${name} EXPRESSION`.padEnd(28)}${meaning}`)
  .join('\n');

export type Ask = (expression: string, wanted: { holders: boolean }) => Promise<AddressInfo>;

function withoutPrefix(line: string, escapePrefix: string): string {
  return (line.startsWith(escapePrefix) ? line.slice(escapePrefix.length) : line).trimStart();
}

function holdersText({ summary, holders = [], state }: AddressInfo): string {
  const lines = holders.map(({ name, address }) => `  ${printable(name)} (${address})`);
  if (state === 'unknown') return printable(summary);
  return [`${printable(summary)}, held by${lines.length > 0 ? ':' : ' nothing that could be found'}`, ...lines].join(
    '\n',
  );
}

/** Gives nothing for a line that is not ours. A variable that is named `zombie` stays the program's. */
export async function runConsoleCommand(line: string, escapePrefix: string, ask: Ask): Promise<string | undefined> {
  const command = withoutPrefix(line, escapePrefix).trimEnd();
  if (command === 'help zombie' || (command === 'zombie' && line.startsWith(escapePrefix))) return HELP;
  const [, name, expression] = /^zombie\s+(info|history|holders|help)(?:\s+(.*))?$/s.exec(command) ?? [];
  if (!name) return undefined;
  if (name === 'help' || !expression) return HELP;
  const info = await ask(expression, { holders: name === 'holders' });
  if (name === 'holders') return holdersText(info);
  return formatAddressInfoText(info, { fullPaths: true, fullHistory: name === 'history' }).trimEnd();
}

export function consoleCompletions(typed: string, escapePrefix: string): DebugProtocol.CompletionItem[] {
  const start = /^zombie\s+(\w*)$/.exec(withoutPrefix(typed, escapePrefix))?.[1];
  if (start === undefined) return [];
  const matches = Object.entries(COMMANDS).filter(([name]) => name.startsWith(start));
  return matches.map(([label, detail]) => ({ label, detail }));
}

/** A pointer stands for what it points at, and a struct or an array for its own place. */
export async function addressOf(expression: string, evaluate: (text: string) => Promise<string>): Promise<bigint> {
  if (/^\s*(0x[0-9a-f]{1,16}|\d{1,19})\s*$/i.test(expression)) return BigInt(expression);
  for (const text of [expression, `&(${expression})`]) {
    const result = await evaluate(text);
    const number = /^(0x[0-9a-f]+|-?\d+|nullptr|NULL|nil)(?=\s|$)/i.exec(result)?.[1];
    if (number) return /\d/.test(number) ? BigInt.asUintN(64, BigInt(number)) : 0n;
  }
  throw new Error(`${expression} is not an address. Give a pointer or a number.`);
}
