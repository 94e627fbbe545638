// npm test: sets up what the tests need, then runs them. Arguments go to vitest.
import { buildRuntime } from '../src/engines/runtime/build';
import { bundleAll } from './bundle';
import { runCommand } from './run-command';
import { installNewestLldb } from './setup/newest-lldb';
import { installSystemPackages, TO_TEST } from './setup/system-packages';
import { installVsCode } from './setup/vscode';

async function setUp(): Promise<void> {
  installSystemPackages(TO_TEST);
  installNewestLldb();
  await installVsCode();
  bundleAll();
  await Promise.all((['x86_64', 'arm64'] as const).map((arch) => buildRuntime({ platform: { os: 'linux', arch } })));
}

void setUp().then(() => {
  process.exitCode = runCommand('node_modules/.bin/vitest', ['run', ...process.argv.slice(2)]);
});
