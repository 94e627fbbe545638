import { findTool } from '../host/find-lldb';
import { runTool } from './run-tool';

const known = new Map<string, string>();

/** The names that need no tool: a variable or a class in namespaces, with no templates. */
function demangleSimply(symbol: string): string | undefined {
  const [, vtable, nested, single] = /^_Z(TV)?(?:N(\w+)E|L?(\d\w+))$/.exec(symbol) ?? [];
  const names: string[] = [];
  for (let rest = nested ?? single ?? ''; rest;) {
    const [prefix, length] = /^L?(\d+)/.exec(rest) ?? [];
    const end = (prefix?.length ?? 0) + Number(length);
    if (!prefix || end > rest.length) return undefined;
    names.push(rest.slice(prefix.length, end).replace(/^_GLOBAL__N_1$/, '(anonymous namespace)'));
    rest = rest.slice(end);
  }
  if (names.length === 0 || (single && names.length > 1)) return undefined;
  return `${vtable ? 'vtable for ' : ''}${names.join('::')}`;
}

/** Learns the C++ names among `symbols`, in one run of c++filt where that is needed. */
export async function learnNames(symbols: string[]): Promise<void> {
  const isNew = (symbol: string) => /^_Z[\w.$]+$/.test(symbol) && !known.has(symbol) && !demangleSimply(symbol);
  const wanted = [...new Set(symbols.filter(isNew))];
  const tool = wanted.length > 0 && (findTool('c++filt') ?? findTool('llvm-cxxfilt'));
  if (!tool) return;
  const output = await runTool(tool, ['-n'], `${wanted.join('\n')}\n`).catch(() => '');
  const names = output.trimEnd().split('\n');
  if (names.length === wanted.length) wanted.forEach((symbol, index) => known.set(symbol, names[index] || symbol));
}

export function demangle(symbol: string): string {
  return known.get(symbol) ?? demangleSimply(symbol) ?? symbol;
}
