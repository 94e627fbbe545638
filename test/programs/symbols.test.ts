import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync, readFileSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import fc from 'fast-check';
import { afterEach, beforeAll, describe, expect, test, vi } from 'vitest';
import which from 'which';
import { explainEvidence } from '../../src/symbols/explain';
import { imagesIn, withFile } from '../../src/symbols/image';
import { LINE_READERS } from '../../src/symbols/line-readers';
import type { Evidence } from '../../src/core/evidence';
import { hex } from '../../src/core/finding';
import { compile, lineOf, scratch, writeSource } from '../support/programs';

const SOURCE = `extern "C" {
namespace shop { long totals[8]; }
volatile int sink;
static inline __attribute__((always_inline)) void inner() {
  sink = 1; // @inner
}
void outer() {
  inner(); // @outer
}
static __attribute__((noinline, used)) void hidden() { sink = 2; }
int main() { outer(); }
}
namespace shop { template <class T> struct Shelf { static T items[4]; }; template <class T> T Shelf<T>::items[4];
template struct Shelf<long>; }
`;

const run = (tool: string, ...args: string[]) => execFileSync(tool, args, { encoding: 'utf8' });

function addressOf(binary: string, symbol: string) {
  const line = run('llvm-nm-19', binary)
    .split('\n')
    .find((each) => each.includes(symbol));
  return BigInt(`0x${line.split(' ')[0]}`);
}

/** The address of the store in `inner`, which follows at most a frame's set-up. */
function storeIn(binary: string, source: string) {
  const rows = run('llvm-dwarfdump-19', '--debug-line', binary).matchAll(/^(0x[0-9a-f]+) +(\d+) /gm);
  return BigInt([...rows].find(([, , line]) => Number(line) === lineOf(source, 'inner'))[1]);
}

const SLIDE = 0x7f00_0000_0000n;

async function explain(
  path: string,
  buildId: string,
  address: bigint,
  { globals = [], ranHere = true, ...options } = {},
) {
  const at = (offset: bigint) => ({ address: hex(SLIDE + offset), module: 0 });
  const holders = globals.map((global) => ({ in: 'global' as const, ...at(global) }));
  const block = { start: '0x10', state: 'freed' as const, holders };
  const evidence: Evidence = {
    platform: { os: 'linux', arch: 'x86_64' },
    modules: [{ path, slide: hex(SLIDE), buildId, app: true }],
    stacks: { 1: { frames: [at(address)], exact: true } },
    incidents: [{ type: 'bad-free', address: '0x10', count: 1, access: { stack: 1 }, blocks: [block] }],
    limits: [],
  };
  const { findings, notes = [] } = await explainEvidence(evidence, options, ranHere);
  const frames = findings[0].access.frames.map((frame) => [frame.function, frame.line].filter(Boolean).join(':'));
  return { frames, notes: notes.join('\n'), holders: findings[0].holders?.map(({ name }) => name) };
}

function copyOf(binary: string, name = basename(binary)) {
  const path = join(scratch(), name);
  copyFileSync(binary, path);
  return path;
}

let source: string, binary: string, buildId: string, store: bigint, inlined: string[];
beforeAll(() => {
  source = writeSource('shop.cpp', SOURCE);
  binary = compile(source, { flags: ['-rdynamic', '-Wl,--build-id', '-gdwarf-4'] });
  buildId = /Build ID: (\w+)/.exec(run('readelf', '-n', binary))[1];
  store = storeIn(binary, source);
  inlined = [`inner:${lineOf(source, 'inner')}`, `outer:${lineOf(source, 'outer')}`];
});
afterEach(() => vi.unstubAllEnvs());

const plain = (frames: string[]) => frames.map((frame) => frame.replace('()', ''));

describe('ELF', () => {
  test.each(Object.keys(LINE_READERS))('%s gives inlined frames, whatever the path holds', async (name) => {
    const path = copyOf(binary, `a "b" 'c' \`d\` é:$x`);
    const [[frames]] = await LINE_READERS[name]([{ path, format: 'elf', buildId, addresses: [hex(store)] }]);
    expect(plain(frames.map((frame) => `${frame.function}:${frame.line}`))).toEqual(inlined);
    expect(frames[0].file).toBe(source);
  });

  test('a tool that is missing or broken gives way to the next, and with none there is a hint', async () => {
    const [folder, addr2line] = [scratch(), which.sync('addr2line')];
    writeFileSync(join(folder, 'llvm-symbolizer-7'), '#!/bin/sh\necho nonsense\n', { mode: 0o755 });
    vi.stubEnv('PATH', folder);
    const without = await explain(copyOf(binary), buildId, store);
    expect(without).toMatchObject({ frames: ['outer'], notes: expect.stringContaining('Install llvm-symbolizer') });
    symlinkSync(addr2line, join(folder, 'addr2line'));
    expect(plain((await explain(copyOf(binary), buildId, store)).frames)).toEqual(inlined);
  });

  test('globals are named, from any byte of them', async () => {
    const globals = [addressOf(binary, 'totals') + 24n, addressOf(binary, 'items') + 8n];
    expect((await explain(binary, buildId, store, { globals })).holders).toEqual([
      'totals',
      'shop::Shelf<long>::items',
    ]);
  });

  test('a stripped file names only what it exports, never the export before', async () => {
    const stripped = copyOf(binary);
    run('strip', stripped);
    expect(await explain(stripped, buildId, store)).toMatchObject({
      frames: ['outer'],
      notes: expect.stringContaining('Build it with -g'),
    });
    expect((await explain(stripped, buildId, addressOf(binary, 'hidden') + 1n)).frames).toEqual(['']);
  });

  test('debug information is found through a debug link', async () => {
    const stripped = copyOf(binary);
    run('objcopy', '--only-keep-debug', stripped, `${stripped}.dbg`);
    run('objcopy', '--strip-all', `--add-gnu-debuglink=${stripped}.dbg`, stripped);
    expect(plain((await explain(stripped, buildId, store)).frames)).toEqual(inlined);
  });

  test('another build is never used, at the same path or among the symbols', async () => {
    const other = compile(writeSource('shop.cpp', `\n\n${SOURCE}`), { flags: ['-Wl,--build-id'] });
    const result = await explain(other, buildId, store, { ranHere: false, symbolFolders: [join(other, '..')] });
    expect(result.frames).toEqual(['']);
    expect(result.notes).toContain('is not the build that ran');
    expect(result.notes).toContain(buildId);
    expect(await explain(binary, undefined, store, { ranHere: false })).toMatchObject({ frames: [''] });
  });

  test('--symbols finds a renamed file in any folder below, past pipes and loops', async () => {
    const folder = scratch();
    mkdirSync(join(folder, 'v1/linux'), { recursive: true });
    copyFileSync(binary, join(folder, 'v1/linux/renamed.debug'));
    symlinkSync(folder, join(folder, 'loop'));
    run('mkfifo', join(folder, 'pipe'));
    const result = await explain(join(folder, 'pipe'), buildId, store, { ranHere: false, symbolFolders: [folder] });
    expect(plain(result.frames)).toEqual(inlined);
    await expect(explain(binary, buildId, store, { symbolFolders: [join(folder, 'no')] })).rejects.toThrow(/--symbols/);
  });

  test('a cut or damaged file is passed over', () => {
    const [bytes, path] = [readFileSync(binary), join(scratch(), 'damaged')];
    const changes = fc.array(fc.tuple(fc.integer({ min: -2500, max: 900 }), fc.nat(255)), { maxLength: 30 });
    fc.assert(
      fc.property(changes, fc.option(fc.nat(bytes.length)), (edits, length) => {
        const damaged = Buffer.from(bytes);
        for (const [at, value] of edits) damaged[at < 0 ? bytes.length + at : at] = value;
        writeFileSync(path, damaged.subarray(0, length ?? undefined));
        for (const image of imagesIn(path)) {
          expect(withFile(path, (read) => image.symbolsAt(read, [Number(store)]))?.size ?? 0).toBeLessThan(2);
        }
      }),
    );
  });
});

describe('Mach-O', () => {
  function build(arch: string) {
    const library = join(scratch(), 'shop.dylib');
    const target = ['-target', `${arch}-apple-macos12`];
    run('clang++-19', ...target, '-g', '-w', '-ffreestanding', '-c', source, '-o', `${library}.o`);
    run('clang++-19', ...target, '-fuse-ld=lld', '-dynamiclib', '-nostdlib', `${library}.o`, '-o', library);
    run('dsymutil-19', library);
    const uuid = /UUID: (\S+)/
      .exec(run('llvm-dwarfdump-19', '--uuid', library))[1]
      .replaceAll('-', '')
      .toLowerCase();
    return { library, uuid, address: storeIn(`${library}.dSYM`, source) };
  }

  test('a dSYM is found by its UUID, and gives lines and globals for a binary that is gone', async () => {
    const { library, uuid, address } = build('arm64');
    const [folder, globals] = [scratch(), [addressOf(library, 'totals') + 8n]];
    renameSync(`${library}.dSYM`, join(folder, 'Other Name.dSYM'));
    rmSync(library);
    const result = await explain(library, uuid, address, { ranHere: false, symbolFolders: [folder], globals });
    expect([plain(result.frames), result.holders]).toEqual([inlined, ['totals']]);
  });

  test('the slice of a universal binary that ran gets its lines from its object files', async () => {
    const [intel, arm] = [build('x86_64'), build('arm64')];
    const universal = join(scratch(), 'shop.dylib');
    run('llvm-lipo-19', '-create', intel.library, arm.library, '-output', universal);
    expect(imagesIn(universal).map((image) => image.buildId)).toEqual([intel.uuid, arm.uuid]);
    expect(plain((await explain(universal, arm.uuid, arm.address)).frames)).toEqual(inlined);
  });
});
