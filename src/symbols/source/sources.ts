// Finds the program's source files, parses those that are asked for, and says whether each is as it was built.
import { createHash } from 'node:crypto';
import { readdirSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { isSystemHeader } from '../../core/analysis/symbols';
import type { Sources, Unit } from '../../core/source/syntax';
import { type Image, withFile } from '../image';
import { type BuiltFile, builtFiles } from './line-table-files';
import { type Grammar, grammarOf, type Parse, parserFor } from './parser';
import { readUnit } from './unit';

const LARGEST_FILE = 4 << 20;
const MOST_FILES = 5000;
const MOST_UNITS_KEPT = 100;

/** A session with many findings parses each file once. */
const units = new Map<string, Unit>();

function once<T>(make: () => T): () => T {
  let made: T | undefined;
  return () => (made ??= make());
}

function readBytes(file: string): Buffer | undefined {
  const bytes = withFile(file, (read) => read(0, LARGEST_FILE + 1));
  return bytes && bytes.length <= LARGEST_FILE ? bytes : undefined;
}

export function readText(file: string): string | undefined {
  return readBytes(file)
    ?.toString()
    .replace(/^\ufeff/, '')
    .replace(/\r\n?/g, '\n');
}

function filesBuiltInto({ path, section }: Image): BuiltFile[] {
  const files = withFile(path, (read) => {
    const known = new Map<string, Buffer>();
    return (
      section && builtFiles((name) => known.get(name) ?? (known.set(name, section(read, name)).get(name) as Buffer))
    );
  });
  return files ?? [];
}

function filesIn(folder: string): string[] {
  try {
    return readdirSync(folder).map((name) => join(folder, name));
  } catch {
    return [];
  }
}

/** Line tables leave out a header that has only macros, and without them the neighbours of the known files must do. */
function readAll(seen: string[], built: BuiltFile[]): Map<string, string> {
  const listed = new Set(built.map(({ path }) => path));
  const folders = new Set(seen.filter((file) => !listed.has(file)).map((file) => dirname(file)));
  const files = new Set([...seen, ...listed, ...[...folders].flatMap(filesIn)]);
  const texts = new Map<string, string>();
  for (const file of files) {
    const text = texts.size < MOST_FILES && grammarOf(file) && !isSystemHeader(file) ? readText(file) : undefined;
    if (text === undefined) continue;
    texts.set(file, text);
    for (const [, name = ''] of text.matchAll(/^[ \t]*#[ \t]*(?:import|include)[ \t]*"([^"\n]+)"/gm)) {
      files.add(resolve(dirname(file), name));
    }
  }
  return texts;
}

function unitOf(file: string, parse: Parse | undefined): Unit | undefined {
  const text = parse && readText(file);
  if (!parse || text === undefined) return undefined;
  if (units.size > MOST_UNITS_KEPT) units.clear();
  if (units.get(file)?.text !== text) units.set(file, readUnit(file, text, parse));
  return units.get(file);
}

const modified = (path: string) => withFile(path, () => statSync(path).mtimeMs) ?? NaN;

function sinceBuild(file: string, built: BuiltFile[], images: Image[]): ReturnType<Sources['sinceBuild']> {
  const sums = built.flatMap(({ path, md5 }) => (path === resolve(file) && md5 ? [md5] : []));
  if (sums.length > 0) {
    const sum = createHash('md5')
      .update(readBytes(file) ?? '')
      .digest('hex');
    return sums.includes(sum) ? 'same' : 'changed';
  }
  return images.length > 0 && images.every(({ path }) => modified(file) <= modified(path)) ? 'same' : 'unknown';
}

/** `seen` maps each source file in the stacks to the program or library that it was built into. */
export async function openSources(seen: Map<string, Image | undefined>): Promise<Sources | undefined> {
  const files = [...seen.keys()].filter((file) => grammarOf(file) && !isSystemHeader(file) && modified(file) > 0);
  if (files.length === 0) return undefined;
  const hasObjectiveC = files.some((file) => /\.mm?$/i.test(file));
  const forHeaders: Grammar = !hasObjectiveC && files.some((file) => grammarOf(file) === 'cpp') ? 'cpp' : 'objc';
  const parsers = new Map<Grammar | undefined, Parse>();
  for (const file of files) {
    const grammar = grammarOf(file, forHeaders);
    if (grammar) parsers.set(grammar, await parserFor(grammar));
  }

  const images = [...new Map(files.map((file) => [seen.get(file)?.path, seen.get(file)])).values()].filter(
    (each) => !!each,
  );
  const built = once(() => images.flatMap(filesBuiltInto));
  const known = new Map<string, Unit | undefined>();
  return {
    unit(given) {
      const file = resolve(given);
      if (!known.has(file)) known.set(file, unitOf(file, parsers.get(grammarOf(file, forHeaders))));
      return known.get(file);
    },
    texts: once(() =>
      readAll(
        files.map((file) => resolve(file)),
        built(),
      ),
    ),
    sinceBuild(file) {
      const image = seen.get(file);
      return sinceBuild(file, built(), image ? [image] : images);
    },
  };
}
