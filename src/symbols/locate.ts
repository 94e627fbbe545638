// Finds the file that may speak for a module. Only the build id says that a file is the right one.
import { readdirSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { UserError } from '../core/errors';
import type { Module } from '../core/evidence';
import { type Image, imagesIn } from './image';

const SYSTEM_DEBUG_FOLDER = '/usr/lib/debug';
const NEVER_A_BINARY = /\.(?:[ch]|[ch]pp|cc|mm?|swift|[oad]|js|ts|json|py|md|txt|html|png|jpg|plist|zombie)$/i;

export interface Located {
  image?: Image;
  /** Why there is no image, though there should be one. */
  problem?: 'missing' | 'different' | 'no-build-id';
}

const isFolder = (path: string) => statSync(path, { throwIfNoEntry: false })?.isDirectory();

/** Links are followed, as in a .build-id tree, but no folder is entered twice. */
function filesUnder(path: string, seen: Set<string>): string[] {
  try {
    if (!isFolder(path)) return [path];
    if (seen.size === seen.add(realpathSync(path)).size) return [];
    return readdirSync(path, { withFileTypes: true })
      .filter((entry) => entry.name !== '.git' && !(entry.isFile() && NEVER_A_BINARY.test(entry.name)))
      .flatMap((entry) => (entry.isFile() ? [join(path, entry.name)] : filesUnder(join(path, entry.name), seen)));
  } catch {
    return [];
  }
}

/** Every image in the folders given with --symbols, whatever its name. A single file will do as well. */
export function imagesUnder(folders: string[]): Image[] {
  const missing = folders.find((folder) => !statSync(folder, { throwIfNoEntry: false }));
  if (missing !== undefined) {
    throw new UserError(`${missing} does not exist.`, 'Give --symbols the folder that has the unstripped binaries.');
  }
  return folders.flatMap((folder) => filesUnder(resolve(folder), new Set())).flatMap(imagesIn);
}

/** Where toolchains and distributions put the debug information that they split off. */
function companionsOf({ path, buildId = '' }: Module, link: string | undefined): string[] {
  const folders = [dirname(path), join(dirname(path), '.debug'), join(SYSTEM_DEBUG_FOLDER, dirname(path))];
  const bundle = /^.*\.(?:app|framework|xctest)(?=\/)/.exec(path)?.[0] ?? path;
  return [
    ...(link ? folders.map((folder) => join(folder, basename(link))) : []),
    join(SYSTEM_DEBUG_FOLDER, '.build-id', buildId.slice(0, 2), `${buildId.slice(2)}.debug`),
    join(`${bundle}.dSYM`, 'Contents/Resources/DWARF', basename(path)),
  ];
}

const worth = (image: Image) => Number(image.hasLines) * 2 + Number(image.hasLocalSymbols);

/** `ranHere` says that the module was loaded from its path on this machine, just now. */
export function locate(module: Module, given: Image[], ranHere: boolean): Located {
  const atPath = module.path ? imagesIn(resolve(module.path)) : [];
  if (!module.buildId) {
    if (!ranHere) return { problem: 'no-build-id' };
    const native = atPath.find(({ arch }) => arch?.startsWith('arm64') === (process.arch === 'arm64'));
    return atPath[0] ? { image: native ?? atPath[0] } : { problem: 'missing' };
  }
  const companions = companionsOf(module, atPath[0]?.debugLink).flatMap(imagesIn);
  const matching = [...given, ...atPath, ...companions].filter((image) => image.buildId === module.buildId);
  const [image] = matching.sort((a, b) => worth(b) - worth(a));
  if (image) return { image };
  const namesakes = [...atPath, ...given.filter(({ path }) => basename(path) === basename(module.path))];
  return { problem: namesakes.length > 0 ? 'different' : 'missing' };
}
