// Apple's systems cannot be run here. This builds the whole runtime for them, and reads what was built.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { installMacosHeaders } from '../../scripts/setup/macos-headers';
import { compileFlags, linkFlags, RUNTIME_SOURCES, targetFlags } from '../../src/engines/runtime/compile-command';
import { darwinUnit, headerFlags, libraryFlags, OBJC_IMPORTS } from '../support/darwin';
import { compile, runProgram, scratch, writeSource } from '../support/programs';

const INTERPOSED = [
  ...['malloc', 'calloc', 'realloc', 'reallocf', 'valloc', 'aligned_alloc', 'posix_memalign', 'free'],
  ...['malloc', 'calloc', 'realloc', 'valloc', 'memalign', 'free'].map((name) => `malloc_zone_${name}`),
  ...['malloc_default_zone', 'malloc_size', 'malloc_good_size', 'pthread_create', 'dlclose'],
  ...['sigaction', 'signal', 'sigprocmask', 'pthread_sigmask', ...OBJC_IMPORTS],
  ...['CFRetain', 'CFRelease'],
];

const run = (tool: string, ...args: string[]) => execFileSync(tool, args, { encoding: 'utf8', maxBuffer: 1 << 26 });
const dump = (file: string, ...args: string[]) => run('llvm-objdump-19', '--macho', ...args, file);
const rows = (text: string, pattern: RegExp) => [...text.matchAll(pattern)].map((match) => match.slice(1));

function build(platform, ...flags: string[]) {
  const library = join(scratch(), 'runtime.dylib');
  const rest = flags.length > 0 ? flags : [...libraryFlags(), ...linkFlags(platform)];
  const strict = ['-Wall', '-Wextra', '-Werror', ...headerFlags(platform.arch)];
  run('clang-19', ...compileFlags(), ...strict, darwinUnit(), '-o', library, ...rest);
  return library;
}

function unwindEntries(library: string) {
  const entries = rows(dump(library, '--unwind-info'), /function offset=(0x\w+), encoding(?:\[\d+\])?=(0x\w+)/g);
  return entries.map((entry) => entry.map(Number));
}

function section(library: string, name: string) {
  const file = join(scratch(), 'section');
  run('llvm-objcopy-19', `--dump-section=${name}=${file}`, library, join(scratch(), 'copy'));
  return file;
}

beforeAll(() => void installMacosHeaders(), 600_000);

describe.each(['arm64', 'x86_64'] as const)('the runtime for macOS on %s', (arch) => {
  let library: string;
  beforeAll(() => void (library = build({ os: 'macos', arch })));

  test('pairs each replacement with the function that it replaces', () => {
    const nameAt = new Map(
      rows(run('llvm-nm-19', library), /^(\w+) t _(\w+)$/gm).map(([at, name]) => [BigInt(`0x${at}`), name]),
    );
    const table = readFileSync(section(library, '__DATA,__interpose'));
    const [[start]] = rows(dump(library, '--section-headers'), /__interpose +\w+ (\w+)/g);
    const pairs = rows(dump(library, '--bind'), /__interpose +(0x\w+) pointer +0 [\w-]+ +_(\w+)/g).map(
      ([at, original]) => {
        const offset = Number(BigInt(at) - BigInt(`0x${start}`));
        expect(offset % 16).toBe(8);
        return [nameAt.get(table.readBigUInt64LE(offset - 8)), original];
      },
    );
    const originals = pairs.map(([, name]) => name);
    expect(table.length).toBe(16 * new Set(originals).size);
    expect(pairs).toEqual(originals.map((name) => [`replacement_${name}`, name]));
    const someChecked = ['memcpy', 'strlen', 'printf', 'vsnprintf', 'fputs', 'write', 'writev', 'sendmsg'];
    expect(originals).toEqual(expect.arrayContaining([...INTERPOSED, ...someChecked]));
  });

  test('exports only its own interface, and has no thread-local variable, which would allocate', () => {
    expect(
      run('llvm-nm-19', '--extern-only', '--defined-only', '--just-symbol-name', library).trim().split('\n'),
    ).toEqual([
      ...['___asan_get_alloc_stack', '___asan_get_free_stack'],
      ...['attach', 'close', 'detach', 'open', 'report'].map((name) => `_lldb_zombie_debugger_${name}`),
      ...['_lldb_zombie_set_callback', '_lldb_zombie_start', '_lldb_zombie_stop'],
    ]);
    expect(dump(library, '--section-headers')).not.toContain('__thread_');
  });

  test("ends the autorelease hook in a tail call, since ARC's hand-off goes by the return address", () => {
    const code = dump(library, '--disassemble', '--dis-symname', '_hook_0_AUTORELEASE');
    expect(code).toMatch(arch === 'arm64' ? /\tbr\tx\d+/ : /\tjmpq\t\*%r/);
  });

  test("does not pass the zombie's trap off as having no frame, which would lose the message's sender", () => {
    const [[trap]] = rows(run('llvm-nm-19', library), /^(\w+) t _lldb_zombie_trap$/gm);
    const [, encoding] = unwindEntries(library).findLast(([offset]) => offset <= Number(`0x${trap}`));
    const FRAMELESS = 2;
    expect((encoding >> 24) & 0xf).not.toBe(FRAMELESS);
  });

  test("finds the same compact unwind entries as LLVM's reader", async () => {
    const listed = unwindEntries(library);
    const lastBytes = listed.slice(1).map(([offset], index) => [offset - 1, listed[index][1]]);
    const wanted = [...listed, ...lastBytes, [0, 0], [0xffffffff, 0]];
    const source = writeSource(
      'look-up.c',
      `#include <stdio.h>
       #include "${RUNTIME_SOURCES}/os/darwin/compact_unwind.c"
       int main(int count, char **arguments) {
         static uint32_t section[1 << 16], offset;
         fread(section, 1, sizeof section, fopen(arguments[1], "rb"));
         while (scanf("%u", &offset) == 1) printf("%u\\n", compact_encoding_at(section, offset));
       }`,
    );
    const flags = installMacosHeaders(arch).includeFolders.flatMap((folder) => ['-idirafter', folder]);
    const input = wanted.map(([offset]) => offset).join('\n');
    const { stdout } = await runProgram(compile(source, { flags }), [section(library, '__TEXT,__unwind_info')], {
      input,
    });
    expect(listed.length).toBeGreaterThan(20);
    expect(stdout.trim().split('\n').map(Number)).toEqual(wanted.map(([, encoding]) => encoding));
  });
});

test.each([
  ['simulator', 'arm64', undefined, 'ios15.0.0-simulator'],
  ['simulator', 'x86_64', undefined, 'ios15.0.0-simulator'],
  ['simulator', 'arm64', 'tvos', 'tvos15.0.0-simulator'],
  ['simulator', 'arm64', 'watchos', 'watchos8.0.0-simulator'],
  ['simulator', 'arm64', 'visionos', 'xros1.0.0-simulator'],
  ['ios', 'arm64', undefined, 'ios15.0.0'],
] as const)('the runtime compiles for %s on %s (%s), and names that system in its reports', (os, arch, family, to) => {
  const platform = { os, arch, family };
  const code = readFileSync(build(platform, ...targetFlags(platform), '-O0', '-S', '-emit-llvm'), 'utf8');
  expect(code).toContain(`target triple = "${arch}-apple-${to}"`);
  expect(rows(code, /c"(macos|simulator|ios)\\00"/g)).toEqual([[os]]);
});
