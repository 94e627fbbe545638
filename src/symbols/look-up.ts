// Looks up all the addresses in some evidence at once, and remembers the answers for as long as the files last.
import { vtableSymbol } from '../core/analysis/block-facts';
import type { StackSlot, Symbols } from '../core/analysis/symbols';
import type { Block, Evidence, Location, Module } from '../core/evidence';
import { type Frame, hex } from '../core/finding';
import { demangle, learnNames } from './demangle';
import { type Image, withFile } from './image';
import { type LineRequest, readLines } from './line-readers';
import { readSlots } from './locals';
import { imagesUnder, locate, type Located } from './locate';
import { openSources } from './source/sources';
import { statementReader } from './source-files';
import { completeSwiftLines } from './swift-lines';
import { openSwiftSources } from './swift-sources';

export interface SymbolOptions {
  lldbDapPath?: string;
  /** Folders to search for unstripped binaries. */
  symbolFolders?: string[];
}

/** What is known of one file, by the address in the file. */
interface Knowledge {
  symbols: Map<number, string | undefined>;
  lines: Map<number, Frame[]>;
  slots: Map<number, StackSlot[] | undefined>;
}

export interface ModuleSymbols extends Located, Knowledge {
  module: Module;
  code: number[];
  /** No tool could be run to read its lines. */
  noTool?: boolean;
}

/** Each takes two runs of a tool. */
const MOST_FRAMES_WITH_NAMED_LOCALS = 6;

const knowledge = new Map<string, Knowledge>();

function blocksOf({ incidents, query }: Evidence): Block[] {
  return [...incidents.flatMap((incident) => incident.blocks), ...(query?.blocks ?? [])];
}

function fileAddress({ modules }: Evidence, location: Location, isReturnAddress = false): number {
  const slide = BigInt(modules[location.module ?? -1]?.slide ?? 0);
  return Number(BigInt.asUintN(64, BigInt(location.address) - slide - BigInt(isReturnAddress)));
}

/** The addresses in code and in data, by module. */
function wantedIn(evidence: Evidence): Map<number, { code: Set<number>; data: Set<number> }> {
  const wanted = new Map<number, { code: Set<number>; data: Set<number> }>();
  const add = (location: Location, kind: 'code' | 'data', isReturnAddress?: boolean) => {
    if (location.module === undefined) return;
    const sets = wanted.get(location.module) ?? { code: new Set(), data: new Set() };
    wanted.set(location.module, sets);
    // Where the engine has given the lines, only the linker's name for the place is still of use.
    sets[location.resolved ? 'data' : kind].add(fileAddress(evidence, location, isReturnAddress));
  };
  for (const { frames, exact } of Object.values(evidence.stacks)) {
    frames.forEach((location, index) => add(location, 'code', index > 0 || !exact));
  }
  for (const { vtable, holders = [] } of blocksOf(evidence)) {
    if (vtable) add(vtable, 'data');
    for (const holder of holders) {
      if (holder.in === 'global') add(holder, 'data');
      if (holder.in === 'stack') add(holder.frame, 'code', true);
    }
  }
  return wanted;
}

function learnSymbols(image: Image, { symbols }: Knowledge, addresses: number[]): void {
  const unknown = addresses.filter((address) => !symbols.has(address));
  if (unknown.length === 0) return;
  const names = withFile(image.path, (read) => image.symbolsAt(read, unknown));
  for (const address of unknown) symbols.set(address, names?.get(address));
}

/** The system's own debug information is slow to read and names files that the user does not have. */
function lineSource({ module, image, problem }: ModuleSymbols, evidence: Evidence) {
  const { os = 'linux', arch } = evidence.platform;
  const isInSharedCache = problem === 'missing' && !module.app && os !== 'linux' && process.platform === 'darwin';
  if (isInSharedCache) return { path: module.path, format: 'mach-o' as const, arch, buildId: module.buildId };
  if (!image || (!module.app && image.path.startsWith('/usr/lib/debug/'))) return undefined;
  const mayHaveLines = image.hasLines || image.format === 'mach-o' || (image.debugLink && !module.buildId);
  return mayHaveLines
    ? { path: image.path, format: image.format, arch: image.arch, buildId: image.buildId }
    : undefined;
}

async function learnLines(modules: ModuleSymbols[], evidence: Evidence, lldbDapPath?: string): Promise<void> {
  const jobs = modules.flatMap((module) => {
    const source = lineSource(module, evidence);
    const unknown = module.code.filter((address) => !module.lines.has(address));
    const request: LineRequest | undefined = source && { ...source, addresses: unknown.map((a) => hex(BigInt(a))) };
    return request && unknown.length > 0 ? [{ module, unknown, request }] : [];
  });
  if (jobs.length === 0) return;
  const requests = jobs.map((job) => job.request);
  const answers = await readLines(requests, lldbDapPath);
  for (const [job, { module, unknown }] of jobs.entries()) {
    if (answers) unknown.forEach((address, index) => module.lines.set(address, answers[job]?.[index] ?? []));
    else module.noTool = true;
  }
}

/** A debugger names the locals itself, and gives no frame's registers. */
async function learnSlots(modules: Map<number | undefined, ModuleSymbols>, evidence: Evidence): Promise<void> {
  const jobs: Promise<unknown>[] = [];
  for (const holder of blocksOf(evidence).flatMap(({ holders = [] }) => holders)) {
    if (holder.in !== 'stack' || !holder.cfa || jobs.length >= MOST_FRAMES_WITH_NAMED_LOCALS) continue;
    const { image, module, slots } = modules.get(holder.frame.module) ?? {};
    const address = fileAddress(evidence, holder.frame, true);
    if (!module?.app || !image?.hasLines || !slots || slots.has(address)) continue;
    slots.set(address, undefined);
    jobs.push(readSlots(image.path, address).then((found) => slots.set(address, found)));
  }
  await Promise.all(jobs);
}

function framesAt({ lines, symbols, image }: ModuleSymbols, address: number): Frame[] {
  const frames = lines.get(address) ?? [];
  // With no line to go by, the ELF tools name the nearest symbol before the address, however far off that is.
  if (frames.some((frame) => frame.file) || (image?.format !== 'elf' && frames[0]?.function)) return frames;
  const symbol = symbols.get(address);
  return symbol ? [{ function: demangle(symbol) }] : [];
}

/** The source files that the stacks pass through, each with the file that it was built into. */
function sourceFiles(modules: Map<number | undefined, ModuleSymbols>, evidence: Evidence) {
  const files = new Map<string, Image | undefined>();
  const add = (frames: Frame[] = [], image?: Image) => frames.forEach(({ file }) => file && files.set(file, image));
  for (const { module, code, lines, image } of modules.values()) {
    if (module.app) code.forEach((address) => add(lines.get(address), image));
  }
  for (const { resolved, module } of Object.values(evidence.stacks).flatMap(({ frames }) => frames)) {
    if (modules.get(module)?.module.app !== false) add(resolved, modules.get(module)?.image);
  }
  return files;
}

export async function lookUp(
  evidence: Evidence,
  { lldbDapPath, symbolFolders = [] }: SymbolOptions,
  ranHere: boolean,
): Promise<{ symbols: Symbols; modules: ModuleSymbols[] }> {
  const given = imagesUnder(symbolFolders);
  const modules = new Map<number | undefined, ModuleSymbols>();
  const names = blocksOf(evidence).flatMap(({ typeName }) => (typeName ? [vtableSymbol(typeName)] : []));
  for (const [index, { code, data }] of wantedIn(evidence)) {
    const module = evidence.modules[index];
    if (!module) continue;
    const located = locate(module, given, ranHere);
    const key = located.image?.stamp ?? `${module.path} ${module.buildId}`;
    const known = knowledge.get(key) ?? { symbols: new Map(), lines: new Map(), slots: new Map() };
    knowledge.set(key, known);
    if (located.image) learnSymbols(located.image, known, [...code, ...data]);
    for (const address of [...code, ...data]) names.push(known.symbols.get(address) ?? '');
    modules.set(index, { module, code: [...code], ...located, ...known });
  }
  await Promise.all([
    learnLines([...modules.values()], evidence, lldbDapPath),
    learnNames(names),
    learnSlots(modules, evidence),
  ]);
  await completeSwiftLines([...modules.values()], evidence, lldbDapPath);
  // The tools that read lines leave Swift's names mangled.
  const read = [...modules.values()].flatMap(({ code, lines }) => code.flatMap((address) => lines.get(address) ?? []));
  await learnNames(read.map((frame) => frame.function ?? ''));

  const symbols: Symbols = {
    framesAt(location, isReturnAddress) {
      const module = modules.get(location.module);
      return module ? framesAt(module, fileAddress(evidence, location, isReturnAddress)) : [];
    },
    symbolAt: (location, isReturnAddress) =>
      modules.get(location.module)?.symbols.get(fileAddress(evidence, location, isReturnAddress)),
    slotsAt: (location) => modules.get(location.module)?.slots.get(fileAddress(evidence, location, true)),
    swiftSources: openSwiftSources([...modules.values()], evidence),
    demangle,
    statementAt: statementReader(),
    sources:
      blocksOf(evidence).length > 0 && !evidence.query ? await openSources(sourceFiles(modules, evidence)) : undefined,
  };
  return { symbols, modules: [...modules.values()] };
}
