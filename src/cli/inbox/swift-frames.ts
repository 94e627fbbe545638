// Crash reporters often leave Swift's functions mangled. They are demangled here if this machine has Swift.
import { isSwiftSymbol, tidySwiftName } from '../../core/analysis/swift/names';
import type { Finding } from '../../core/finding';

/** Changes the frames in place, with one run of the tool for them all. */
export async function demangleSwiftFrames(findings: Finding[]): Promise<void> {
  const mangled = findings
    .flatMap(({ access, freed, allocated }) => [access, freed, allocated].flatMap((stack) => stack?.frames ?? []))
    .flatMap((frame) => (frame.function && isSwiftSymbol(frame.function) ? [{ frame, symbol: frame.function }] : []));
  if (mangled.length === 0) return;
  const { demangle, learnNames } = await import('../../symbols/demangle');
  await learnNames(mangled.map(({ symbol }) => symbol));
  for (const { frame, symbol } of mangled) frame.function = tidySwiftName(demangle(symbol));
}
