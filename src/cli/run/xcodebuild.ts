// `run -- xcodebuild test`: the tests run in processes that Xcode's services start, so the runtime goes in the
// variables that xcodebuild hands to those (its manual page, under TEST_RUNNER_). It has never met the real xcodebuild.
import { basename } from 'node:path';
import { prefixed } from '../../adapter/launch/xcrun';
import { UserError } from '../../core/errors';
import type { Platform } from '../../core/platform';
import { buildRuntime } from '../../engines/runtime/build';
import { RuntimeSession } from '../../engines/runtime/session';
import { applySuppressions } from '../../formats/suppressions';
import { loadSuppressions } from '../../symbols/explain';
import { inspectProgram } from '../../symbols/program';
import { runChild } from './child';
import { gather, sayCompiling, type StandaloneResult, type StandaloneRun } from './without-debugger';

const PREFIX = 'TEST_RUNNER_';
/** xcodebuild puts the runner's own value in its place. An app's tests are loaded by a library that is inserted too. */
const CURRENT_VALUE = '__CURRENT_VALUE__';

const NOT_WATCHED = new UserError(
  'No test process had the runtime, so nothing was watched.',
  'On macOS, give xcodebuild ENABLE_HARDENED_RUNTIME=NO and ENABLE_APP_SANDBOX=NO for the app that hosts the tests.',
);

/** By the names that -destination and -sdk have for them. */
const FAMILIES = { tvos: /tvos/i, watchos: /watch/i, visionos: /visionos|xr(?:os|simulator)/i } as const;

function platformNamed(name: string): Platform {
  if (/mac\s*os|os x/i.test(name)) return { os: 'macos' };
  const family = (['tvos', 'watchos', 'visionos'] as const).find((one) => FAMILIES[one].test(name));
  if (/simulator/i.test(name)) return { os: 'simulator', family };
  throw new UserError(
    `The runtime cannot be inserted into tests on a device (${name}).`,
    'Choose a Simulator, or link the runtime into the app.',
  );
}

/** A library for one platform does not load on another, so the command has to say where the tests run. */
export function platformOfTests(args: string[]): Platform {
  const valuesOf = (flag: string) => args.filter((_, index) => args[index - 1] === flag);
  const named = valuesOf('-destination').flatMap((text) => /(?:^|,)\s*platform=([^,]+)/.exec(text)?.[1] ?? []);
  const platforms = (named.length > 0 ? named : valuesOf('-sdk').map((sdk) => basename(sdk))).map(platformNamed);
  const [first] = platforms;
  if (first && platforms.every(({ os, family }) => os === first.os && family === first.family)) return first;
  throw new UserError(
    first
      ? 'The destinations are of more than one platform.'
      : 'The command does not say which platform the tests run on.',
    "Give one, as in -destination 'platform=macOS' or -destination 'platform=iOS Simulator,name=iPhone 16'.",
  );
}

export async function runXcodebuildTests(run: StandaloneRun): Promise<StandaloneResult> {
  const { program, args, options } = run;
  if (options.engine === 'breakpoints') {
    throw new UserError("The breakpoint engine cannot reach xcodebuild's tests.", 'Leave out --engine.');
  }
  const [{ path }, platform] = [inspectProgram(program), platformOfTests(args)];
  const suppressions = loadSuppressions(options.suppressions);
  const library = await buildRuntime({ compilerPath: options.compilerPath, platform, onCompile: sayCompiling });
  const keepGoing = options.keepGoing || suppressions.length > 0;
  const session = new RuntimeSession(library, { ...options, keepGoing }, 'started-elsewhere');
  try {
    const inserted = process.env[`${PREFIX}DYLD_INSERT_LIBRARIES`] ?? CURRENT_VALUE;
    const added = prefixed(PREFIX, session.environment({ DYLD_INSERT_LIBRARIES: inserted }));
    const ending = await runChild(path, args, program, { ...process.env, ...added });
    if (!session.status().loadedIn) {
      // A build that fails starts no test, and keeps its own exit code.
      if (ending.exitCode === 0) throw NOT_WATCHED;
      return { report: { schemaVersion: 1, findings: [], notes: [NOT_WATCHED.problem] }, exitCode: ending.exitCode };
    }
    const { report, exitCode } = await gather(session, ending, run);
    return { report: applySuppressions(report, suppressions), exitCode };
  } finally {
    session.dispose();
  }
}
