import { isSwiftSymbol } from '../core/analysis/swift/names';
import { besideSwift, findTool } from '../host/find-lldb';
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

const findSwiftDemangler = () => findTool('swift-demangle') ?? besideSwift('swift-demangle');

async function learnWith(find: () => string | undefined, args: string[], symbols: string[]): Promise<void> {
  const wanted = [...new Set(symbols.filter((symbol) => /^[\w.$]+$/.test(symbol) && !known.has(symbol)))];
  const tool = wanted.length > 0 && find();
  if (!tool) return;
  const output = await runTool(tool, args, `${wanted.join('\n')}\n`).catch(() => '');
  const names = output.trimEnd().split('\n');
  if (names.length === wanted.length) wanted.forEach((symbol, index) => known.set(symbol, names[index] || symbol));
}

/** Learns the C++ and Swift names among `symbols`, in one run of each language's tool where that is needed. */
export async function learnNames(symbols: string[]): Promise<void> {
  const cpp = symbols.filter((symbol) => symbol.startsWith('_Z') && !demangleSimply(symbol));
  await Promise.all([
    learnWith(() => findTool('c++filt') ?? findTool('llvm-cxxfilt'), ['-n'], cpp),
    learnWith(findSwiftDemangler, ['--simplified', '--compact'], symbols.filter(isSwiftSymbol)),
  ]);
}

export function demangle(symbol: string): string {
  return known.get(symbol) ?? demangleSimply(symbol) ?? symbol;
}
