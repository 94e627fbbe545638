// Chooses how a command is run. Each way loads its work only when it is taken.
import { basename } from 'node:path';
import { throughTestRunner } from '../../adapter/launch/test-bundle';
import type { RunRequest, RunResult } from './with-debugger';

function isXcodebuildTest({ program, args }: RunRequest): boolean {
  const tool = basename(program) === 'xcrun' ? args.find((arg) => arg === 'xcodebuild') : basename(program);
  return tool === 'xcodebuild' && args.some((arg) => arg === 'test' || arg === 'test-without-building');
}

/** The tests are its children, and it becomes the product by an exec from a second thread, at which LLDB hangs. */
function isSwiftPackageManager({ program, args }: RunRequest): boolean {
  const words = [program, ...args].map((word) => basename(word)).join(' ');
  return /^(?:(?:xcrun|swiftly|env) (?:\S+ )*?)?swift[ -](?:run|test|build|package)(?: |$)/.test(words);
}

export async function startRun(given: RunRequest, { withDebugger }: { withDebugger: boolean }): Promise<RunResult> {
  const request = { ...given, ...throughTestRunner(given) };
  // Its tests are not its children, so no debugger of ours could follow them.
  if (isXcodebuildTest(request)) return (await import('./xcodebuild')).runXcodebuildTests(request);
  return withDebugger && !isSwiftPackageManager(request)
    ? (await import('./with-debugger')).runUnderDebugger(request)
    : (await import('./without-debugger')).runWithoutDebugger(request);
}
