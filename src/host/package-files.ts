import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** A file that ships with the package, such as the runtime's sources. It works from dist/ and from src/. */
export function packageFile(relativePath: string): string {
  let folder = __dirname;
  while (!existsSync(join(folder, 'package.json')) && folder !== dirname(folder)) folder = dirname(folder);
  return join(folder, relativePath);
}
