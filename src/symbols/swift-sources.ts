// Finds the Swift files of a program. A declaration has no code, so its file may be in none of the stacks.
import { existsSync, readdirSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { isSwiftFile } from '../core/analysis/swift/names';
import { SwiftFile, type SwiftSources } from '../core/analysis/swift/source';
import type { Evidence } from '../core/evidence';
import type { Frame } from '../core/finding';
import { readSource } from './source-files';

const MOST_FILES = 5000;
const DEEPEST_FOLDER = 12;

const modified = (path: string | undefined) => (path && statSync(path, { throwIfNoEntry: false })?.mtimeMs) || NaN;

function isProject(folder: string): boolean {
  return existsSync(join(folder, 'Package.swift')) || entriesOf(folder).some(({ name }) => name.endsWith('.xcodeproj'));
}

function entriesOf(folder: string) {
  try {
    return readdirSync(folder, { withFileTypes: true }).filter(({ name }) => !name.startsWith('.'));
  } catch {
    return [];
  }
}

/** A file outside any project has only the files of the stacks beside it: its neighbours may be other programs. */
function projectOf(file: string): string[] {
  for (let folder = dirname(file); folder !== dirname(folder); folder = dirname(folder)) {
    if (isProject(folder)) return [folder];
  }
  return [];
}

function addFilesUnder(folder: string, found: Set<string>, depth = 0): void {
  for (const entry of entriesOf(folder)) {
    if (found.size >= MOST_FILES) return;
    const path = join(folder, entry.name);
    if (entry.isFile() && isSwiftFile(path)) found.add(path);
    if (entry.isDirectory() && depth < DEEPEST_FOLDER && entry.name !== 'node_modules')
      addFilesUnder(path, found, depth + 1);
  }
}

interface BuiltModule {
  lines: Map<number, Frame[]>;
  image?: { path: string };
}

/** Each Swift file in the stacks, with the program or library that it was built into. */
function filesInStacks(modules: BuiltModule[], { stacks, modules: loaded }: Evidence) {
  const seen = new Map<string, { path: string } | undefined>();
  const add = (frames: Frame[], image?: { path: string }) =>
    frames.forEach(({ file = '' }) => isSwiftFile(file) && seen.set(file, image));
  for (const { lines, image } of modules) add([...lines.values()].flat(), image);
  for (const { resolved = [], module = -1 } of Object.values(stacks).flatMap(({ frames }) => frames))
    add(resolved, loaded[module]);
  return seen;
}

export function openSwiftSources(modules: BuiltModule[], evidence: Evidence): SwiftSources | undefined {
  const seen = filesInStacks(modules, evidence);
  const known = [...seen.keys()];
  if (known.length === 0) return undefined;
  const texts = new Map<string, string | undefined>();
  const files = new Map<string, SwiftFile>();
  let all: Set<string> | undefined;

  const textOf = (path: string) => (texts.has(path) ? texts : texts.set(path, readSource(path))).get(path);
  const file = (path: string) => {
    const text = isSwiftFile(path) ? textOf(path) : undefined;
    if (text !== undefined && !files.has(path)) {
      const program = seen.get(path) ?? known.map((each) => seen.get(each)).find(Boolean);
      files.set(path, new SwiftFile(path, text, modified(path) <= modified(program?.path)));
    }
    return files.get(path);
  };
  const filesWith = (text: string) => {
    if (!all) {
      all = new Set(known);
      for (const project of new Set(known.flatMap(projectOf))) addFilesUnder(project, all);
    }
    return [...all].flatMap((path) => (textOf(path)?.includes(text) ? (file(path) ?? []) : []));
  };
  return { file, filesWith };
}
