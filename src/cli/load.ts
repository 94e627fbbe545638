// This is dist/cli.js. It starts the commands from V8's code cache, since compiling them would be a third of what
// `run` adds to a short program. From Node 22 on, module.enableCompileCache could do this.
import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Script } from 'node:vm';
import { cacheFolder } from '../host/cache';

/** A hash of dist/commands.js, from the build. V8 compares only the length of a source. */
declare const COMMANDS_HASH: string;

const filename = join(__dirname, 'commands.js');
const cacheFile = () => join(cacheFolder(), 'code', `${COMMANDS_HASH}-${process.versions.v8}-${process.arch}`);

function readCache(): Buffer | undefined {
  try {
    return readFileSync(cacheFile());
  } catch {
    return undefined;
  }
}

function writeCache(script: Script): void {
  try {
    const [file, unfinished] = [cacheFile(), `${cacheFile()}.${process.pid}`];
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(unfinished, script.createCachedData(), { flush: true });
    renameSync(unfinished, file);
  } catch {
    // The next start is only slower.
  }
}

// Only `run` is quick enough to gain, and it leaves the code of the functions that it has called.
const isCached = process.argv[2] === 'run';
const cachedData = isCached ? readCache() : undefined;
const source = `(function (module, exports, require, __filename, __dirname) {${readFileSync(filename, 'utf8')}\n})`;
const script = new Script(source, { filename, cachedData });
if (isCached && (!cachedData || script.cachedDataRejected)) process.once('exit', () => writeCache(script));
(script.runInThisContext() as (...context: unknown[]) => void)(module, exports, require, filename, __dirname);
