// What other tools print for real programs, and what --symbols makes of an Apple report.
import { renameSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { compile, runCli, runProgram, scratch, writeSource } from '../support/programs';

const CART = `#include <stdlib.h>
long *cart_add(void) { return malloc(32); }
void cart_clear(long *cart) { free(cart); }
long cart_total(long *cart) { return cart[2]; }
void cart_reset(long *cart) { cart[2] = 0; }
int deep(int n) { return deep(n + 1) + 1; }
int main(int count, char **words) {
  long *cart = cart_add();
  switch (words[1][0]) {
  case 'r': cart_clear(cart); return cart_total(cart) == 7;
  case 'w': cart_clear(cart); cart_reset(cart); return 0;
  case 't': cart_clear(cart); cart_clear(cart); return 0;
  case 'n': return cart_total(0);
  default: return deep(0);
  }
}`;

async function decode(input: string, ...args: string[]) {
  const { status, stdout, stderr } = await runCli(['decode', '--format', 'json', ...args], { input });
  expect([status, stderr]).toEqual([0, '']);
  return JSON.parse(stdout);
}

function own(stack): string | undefined {
  const frame = stack?.frames.find(({ library }) => !library);
  return frame && `${frame.function}:${frame.line}`;
}

const briefly = ({ findings }) =>
  findings.map(({ kind, message, access, freed, allocated, exception }) =>
    [kind === 'crash' ? message : kind, own(access), own(freed), own(allocated), exception?.type]
      .filter(Boolean)
      .join(' '),
  );

describe('the reports of other tools', () => {
  let plain: string, sanitized: string;
  beforeAll(() => {
    const source = writeSource('cart.c', CART);
    plain = compile(source, { flags: ['-gdwarf-4'] });
    sanitized = compile(source, { flags: ['-fsanitize=address'] });
  });

  const CAUGHT = [
    ['read', 'use-after-free cart_total:4 cart_clear:3 cart_add:2'],
    ['write', 'write-after-free cart_reset:5 cart_clear:3 cart_add:2'],
    ['twice', 'double-free cart_clear:3 cart_clear:3 cart_add:2'],
    ['null', 'The program used a null pointer plus 16 cart_total:4'],
    ['deep', 'The stack overflowed deep:6'],
  ];

  it.each(CAUGHT)('AddressSanitizer: %s', async (bug, expected) => {
    expect(briefly(await decode((await runProgram(sanitized, [bug])).stderr))).toEqual([expected]);
  });

  it.each(CAUGHT)('Valgrind: %s', async (bug, expected) => {
    expect(briefly(await decode((await runProgram('valgrind', ['--leak-check=full', plain, bug])).stderr))).toEqual([
      expected,
    ]);
  });

  it.each([
    ['twice', 'double-free cart_clear:3'],
    ['null', 'The program used a bad address cart_total:4'],
    ['deep', 'The stack overflowed deep:6'],
  ])('GDB: %s', async (bug, expected) => {
    const { stdout, stderr } = await runProgram('gdb', [
      '-nx',
      '-batch',
      '-ex',
      'run',
      '-ex',
      'bt 30',
      '--args',
      plain,
      bug,
    ]);
    expect(briefly(await decode(stderr + stdout))).toEqual([expected]);
  });

  it("names a sanitizer's bare addresses from --symbols", async () => {
    const { stderr } = await runProgram(sanitized, ['read'], { env: { ASAN_OPTIONS: 'symbolize=0' } });
    expect(briefly(await decode(stderr, '--symbols', sanitized))).toEqual([CAUGHT[0][1]]);
  });
});

describe('--symbols for an Apple report', () => {
  const LOADED_AT = 0x104a00000;
  const hex = (value: number) => `0x${value.toString(16)}`;
  let program: string, dsym: string, uuid: string, inTotal: number, afterCall: number;

  beforeAll(async () => {
    const source = writeSource(
      'shop.c',
      'long total(long *cart) {\n  return *cart;\n}\nint main(void) {\n  total(0);\n  return 0;\n}',
    );
    program = join(scratch(), 'Shop');
    const target = ['-target', 'arm64-apple-macos12'];
    await runProgram('clang-19', [...target, '-g', '-c', source, '-o', `${program}.o`]);
    await runProgram('clang-19', [...target, '-fuse-ld=lld', '-nostdlib', `${program}.o`, '-o', program]);
    await runProgram('dsymutil-19', [program]);
    dsym = join(scratch(), 'Any Name.dSYM');
    renameSync(`${program}.dSYM`, dsym);
    uuid = /UUID: (\S+)/.exec((await runProgram('llvm-dwarfdump-19', ['--uuid', program])).stdout)[1];
    const code = (await runProgram('llvm-objdump-19', ['-d', program])).stdout;
    const offsetOf = (instruction: RegExp) =>
      parseInt(/^\w+/.exec(code.split('\n').find((line) => instruction.test(line)))[0], 16) - 2 ** 32;
    [inTotal, afterCall] = [offsetOf(/ldr\s+x0, \[x8\]/), offsetOf(/\sbl\s/) + 4];
  });

  const FORMS = {
    crash: () =>
      [
        'Process: Shop [1]\nException Type: EXC_BAD_ACCESS (SIGSEGV)\nThread 0 Crashed:',
        ...[inTotal, afterCall].map(
          (offset, n) => `${n}  Shop  ${hex(LOADED_AT + offset)} ${hex(LOADED_AT)} + ${offset}`,
        ),
        `Binary Images:\n${hex(LOADED_AT)} - ${hex(LOADED_AT + 0x7fff)} Shop arm64 <${uuid}> /Apps/Shop`,
      ].join('\n'),
    ips: () =>
      JSON.stringify({
        procName: 'Shop',
        exception: { type: 'EXC_BAD_ACCESS' },
        threads: [
          { triggered: true, frames: [inTotal, afterCall].map((imageOffset) => ({ imageOffset, imageIndex: 0 })) },
        ],
        usedImages: [{ name: 'Shop', base: LOADED_AT, uuid }],
      }),
    MetricKit: () => {
      const frame = (offset: number, given: number) => ({
        binaryName: 'Shop',
        binaryUUID: uuid,
        address: LOADED_AT + offset,
        offsetIntoBinaryTextSegment: given,
      });
      const root = { ...frame(inTotal, inTotal), subFrames: [frame(afterCall, LOADED_AT)] };
      return JSON.stringify({
        crashDiagnostics: [
          { callStackTree: { callStacks: [{ threadAttributed: true, callStackRootFrames: [root] }] } },
        ],
      });
    },
    Sentry: () => {
      const image_addr = hex(LOADED_AT);
      const frames = [afterCall, inTotal].map((offset) => ({ image_addr, instruction_addr: hex(LOADED_AT + offset) }));
      return JSON.stringify({
        exception: { values: [{ type: 'EXC_BAD_ACCESS', stacktrace: { frames } }] },
        debug_meta: { images: [{ image_addr, debug_id: uuid.toLowerCase() }] },
      });
    },
    Crashlytics: () =>
      [
        'Crashed: main',
        ...[inTotal, afterCall].map(
          (offset, n) => `${n}  Shop  ${hex(offset)} (Missing UUID ${uuid.replaceAll('-', '')})`,
        ),
      ].join('\n'),
  };

  it.each(Object.keys(FORMS))('names the frames of the %s form', async (form) => {
    const report = await decode(FORMS[form](), '--symbols', dsym);
    expect(report.findings[0].access.frames.map((frame) => `${frame.function}:${frame.line}`)).toEqual([
      'total:2',
      'main:5',
    ]);
    expect([report.notes, report.findings[0].crash]).toEqual([undefined, undefined]);
  });

  it('names the functions from a binary alone, also from one slice of a universal one', async () => {
    const universal = join(scratch(), 'Shop');
    await runProgram('llvm-lipo-19', ['-create', program, '-output', universal]);
    for (const binary of [program, universal]) {
      const report = await decode(FORMS.crash(), '--symbols', binary);
      expect(report.findings[0].access.frames.map((frame) => frame.function)).toEqual(['total', 'main']);
    }
  });

  it('takes no names from another build, and says which UUID it needs', async () => {
    const other = '00000000-0000-0000-0000-000000000001';
    const report = await decode(FORMS.crash().replace(uuid, other), '--symbols', dsym);
    expect(report.findings[0].access.frames.map((frame) => frame.function)).toEqual([undefined, undefined]);
    expect(report.notes).toEqual([expect.stringContaining(other)]);
  });
});
