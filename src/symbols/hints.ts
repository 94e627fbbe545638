import { labelledStacks } from '../core/analysis/wording';
import type { Report } from '../core/finding';
import { baseName } from '../core/frames';
import type { ModuleSymbols } from './look-up';

function hintFor({ module, problem, noTool, image }: ModuleSymbols, ranHere: boolean): string {
  const name = baseName(module.path);
  const build = `the unstripped ${name}${module.buildId ? ` with build id ${module.buildId}` : ''}`;
  const fix = ranHere ? 'Run it again.' : `Give --symbols the folder that has ${build}.`;
  if (noTool)
    return 'No tool could read the debug information, so there are no lines. Install llvm-symbolizer or LLDB.';
  switch (problem) {
    case 'missing':
      return `${name} was not found, so its frames have no names or lines. ${fix}`;
    case 'different':
      return `The ${name} here is not the build that ran, so it was not used for names or lines. ${fix}`;
    case 'no-build-id':
      return `${name} has no build id, so no file can be trusted for its lines. Link it with -Wl,--build-id.`;
    default:
      if (!ranHere) return `${name} has no debug information, so its frames have no lines. ${fix}`;
      return `${name} has no debug information, so its frames have no lines. Build it with -g${image?.hasLocalSymbols ? '' : ', and do not strip it'}.`;
  }
}

/** Says why the user's own frames have no lines, and how to get them. */
export function symbolHints(report: Report, modules: ModuleSymbols[], ranHere: boolean): string[] {
  const frames = report.findings.flatMap(labelledStacks).flatMap(({ stack }) => stack.frames);
  const lacking = modules.filter(({ module, code }) => {
    const own = frames.filter((frame) => frame.module === baseName(module.path));
    return module.app && code.length > 0 && own.length > 0 && !own.some((frame) => frame.file);
  });
  return [...new Set(lacking.map((module) => hintFor(module, ranHere)))];
}
