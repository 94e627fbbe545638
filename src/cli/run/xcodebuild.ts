// `run -- xcodebuild test`: the tests run in processes that Xcode's services start, so the runtime goes in the
// variables that xcodebuild hands to those (its manual page, under TEST_RUNNER_). It has never met the real xcodebuild.
import { basename } from 'node:path';
import { UserError } from '../../core/errors';
import type { Platform } from '../../core/platform';

const PREFIX = 'TEST_RUNNER_';
const TEST_ACTIONS = ['test', 'test-without-building'];
/** xcodebuild puts the runner's own value in its place. An app's tests are loaded by a library that is inserted too. */
const CURRENT_VALUE = '__CURRENT_VALUE__';

/** By the names that -destination and -sdk have for them. */
const FAMILIES = { tvos: /tvos/i, watchos: /watch/i, visionos: /visionos|xr(?:os|simulator)/i } as const;

export function isXcodebuildTest(program: string, args: string[]): boolean {
  const words = basename(program) === 'xcrun' ? args : [basename(program), ...args];
  return (
    words.includes('xcodebuild') &&
    /^(?:xcrun|xcodebuild)$/.test(basename(program)) &&
    TEST_ACTIONS.some((action) => args.includes(action))
  );
}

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

/** `variablesFor` is given what the test runner would have had. */
export function forTestRunner(
  variablesFor: (base: Record<string, string | undefined>) => Record<string, string>,
): Record<string, string> {
  const inserted = process.env[`${PREFIX}DYLD_INSERT_LIBRARIES`] ?? CURRENT_VALUE;
  const variables = Object.entries(variablesFor({ DYLD_INSERT_LIBRARIES: inserted }));
  return Object.fromEntries(variables.map(([name, value]) => [PREFIX + name, value]));
}
