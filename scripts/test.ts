// npm test: sets up what the tests need, then runs them. Arguments go to vitest.
import { buildRuntime } from '../src/engines/runtime/build';
import { bundleAll } from './bundle';
import { runCommand } from './run-command';
import { installNewestLldb } from './setup/newest-lldb';
import { installSystemPackages, TO_TEST } from './setup/system-packages';
import { installVsCode } from './setup/vscode';

const args = process.argv.slice(2);

/** The unit tests need nothing but the npm packages, so they run on any system. */
function asksOnlyForUnitTests(): boolean {
  const paths = args.filter((arg) => /^(\.\/)?test(\/|$)/.test(arg));
  return paths.length > 0 && paths.every((path) => /^(\.\/)?test\/unit(\/|$)/.test(path));
}

async function setUp(): Promise<void> {
  if (asksOnlyForUnitTests()) return;
  installSystemPackages(TO_TEST);
  installNewestLldb();
  await installVsCode();
  bundleAll();
  await Promise.all((['x86_64', 'arm64'] as const).map((arch) => buildRuntime({ platform: { os: 'linux', arch } })));
}

void setUp().then(() => {
  process.exitCode = runCommand('node_modules/.bin/vitest', ['run', ...args]);
});
