// npm run test:swift: the Swift tests, and the adapter's on Swift's own lldb-dap. Arguments go to vitest.
import { bundleAll } from './bundle';
import { runCommand } from './run-command';
import { withSwift } from './setup/swift-rig';

bundleAll();
const vitest = ['node_modules/.bin/vitest', 'run', '--config', 'test/swift/vitest.config.mts'];
process.exitCode = runCommand(...withSwift([...vitest, ...process.argv.slice(2)]));
