// npx tsx scripts/with-swift.ts COMMAND: runs it where there is a Swift toolchain. With no command, a shell.
import { runCommand } from './run-command';
import { withSwift } from './setup/swift-rig';

process.exitCode = runCommand(...withSwift(process.argv.slice(2)));
