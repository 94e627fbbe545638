import { chmodSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { messageOf, UserError } from '../../core/errors';
import type { Options } from '../../core/options';
import type { Platform } from '../../core/platform';
import { packageFile } from '../../host/package-files';
import { buildRuntime } from '../../engines/runtime/build';
import { RUNTIME_HEADER } from '../../engines/runtime/compile-command';
import { optionText } from '../../engines/runtime/option-text';
import { withFile } from '../../symbols/image';
import { LAUNCHER_MARK, launcherScript } from './launcher';

const INSTRUCTIONS = `LLDB Zombie

Start the program through the script in this folder:

    ./run PROGRAM [ARGS]

Use the program as usual. If it touches a dead object or freed memory, one line
says what happened and names a file that ends in .zombie. Send that file to the
developer. It is written to the current folder, or to the one that
LLDB_ZOMBIE_REPORTS names.

The file holds addresses, the processor's registers, the names of classes and
methods, and the paths of the program and its libraries. It holds no environment
variables, no arguments and nothing from the program's memory. A register holds
whatever the program last put in it, up to eight bytes.
`;

/** Gives the names of the files that it wrote. Apps on a device or in the Simulator link the runtime, and get no script. */
export async function writePack(folder: string, options: Options, platform: Platform): Promise<string[]> {
  const script = join(folder, 'run');
  const isEarlierPack = withFile(script, (read) => read(0, 256).includes(LAUNCHER_MARK));
  if (existsSync(script) && !isEarlierPack) {
    throw new UserError(`${script} exists, and is not from an earlier pack.`, 'Give a new or empty folder.');
  }
  const library = await buildRuntime({ compilerPath: options.compilerPath, platform });
  const files = [
    { name: basename(library), bytes: readFileSync(library), mode: 0o755 },
    { name: basename(RUNTIME_HEADER), bytes: readFileSync(RUNTIME_HEADER), mode: 0o644 },
    { name: 'lldb-zombie-license.txt', bytes: licenseText(), mode: 0o644 },
  ];
  if (platform.os === 'linux' || platform.os === 'macos') {
    files.push(
      { name: 'run', bytes: Buffer.from(launcherScript(basename(library), optionText(options))), mode: 0o755 },
      { name: 'lldb-zombie-readme.txt', bytes: Buffer.from(INSTRUCTIONS), mode: 0o644 },
    );
  }
  try {
    mkdirSync(folder, { recursive: true });
    for (const { name, bytes, mode } of files) {
      // A program may be running on the old library, which must not change under it.
      rmSync(join(folder, name), { force: true });
      writeFileSync(join(folder, name), bytes);
      chmodSync(join(folder, name), mode);
    }
  } catch (error) {
    throw new UserError(`${folder} cannot be written (${messageOf(error)}).`, 'Give a folder that can be.');
  }
  return files.map(({ name }) => name);
}

/** An extension's package renames the file. */
function licenseText() {
  return readFileSync(packageFile(existsSync(packageFile('LICENSE')) ? 'LICENSE' : 'LICENSE.txt'));
}
