// Checks the includes of every C file in the folder that it is given.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { includeErrors } from './includes';

const folder = process.argv[2] ?? 'src/runtime';
const errors = readdirSync(folder, { recursive: true, encoding: 'utf8' })
  .filter((path) => /\.[chm]$/.test(path))
  .flatMap((path) => includeErrors(path, readFileSync(join(folder, path), 'utf8')));

for (const error of errors) console.error(`${folder}/${error}`);
process.exitCode = errors.length > 0 ? 1 : 0;
