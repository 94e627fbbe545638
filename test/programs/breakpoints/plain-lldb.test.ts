import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { findLldbDap } from '../../../src/host/find-lldb';
import { resolveOptions } from '../../../src/core/options';
import { LLDBS } from '../../support/dap';
import { casePath, compile, lineOf, scratch } from '../../support/programs';
import { inPlainLldb, source } from './support';

test.each(LLDBS)('one import is enough in $name, for a program that is run twice', async ({ path }) => {
  const program = compile(casePath('catcher-own-root-class.m'));
  const commands = ['run', 'frame select 1', 'zombie info node', 'kill', 'zombie set keepGoing on', 'run'];
  const output = await inPlainLldb(path(), [`file ${program}`, ...commands, 'zombie status', 'zombie set scribble 5']);
  const freed = '  freed      main  catcher-own-root-class.m:17';
  const finding = [
    'LLDB Zombie: -[Node weight] was sent to a deallocated Node (ADDRESS)',
    '  used       main  catcher-own-root-class.m:18',
    freed,
    '  held by    node in main',
  ].join('\n');
  expect(output.split(finding)).toHaveLength(3);
  expect(output).toContain(`ADDRESS is in a deallocated Node (ADDRESS)\n${freed}`);
  expect(output).toContain('exited with status = 0');
  expect(output).toMatch(/In quarantine: 1 blocks?, \d+ bytes\n +1 Node/);
  expect(output).toContain('error: scribble cannot be "5". Give one of traceable, plain, off.');
});

async function evaluate(imports: string, expression: string) {
  const script = `script import json; ${imports}; print("=" * 3, json.dumps(${expression}))`;
  return JSON.parse(/^=== (.*)/m.exec(await inPlainLldb(findLldbDap(), [script]))[1]);
}

test("the scripts' defaults are those of the options", async () => {
  const defaults = await evaluate('from lldb_zombie.options import Options', 'vars(Options())');
  const expected = resolveOptions({});
  expect(defaults).toEqual(Object.fromEntries(Object.keys(defaults).map((name) => [name, expected[name] ?? null])));
});

describe("Apple's systems, through stand-ins", () => {
  const APP = source('apple-app.c');
  const at = (marker: string) => `main  apple-app.c:${lineOf(APP, marker)}`;

  test.each([
    ["CoreFoundation's zombies", ['env NSZombieEnabled=YES']],
    ['the catcher isa, as after an attach', []],
  ])('%s, and zones', async (_, setUp) => {
    const library = join(scratch(), 'libobjc.so.0');
    compile(source('apple-system.c'), { flags: ['-shared', '-fPIC', '-fuse-ld=lld'], output: library });
    const program = compile(APP, { flags: [library, `-Wl,-rpath,${dirname(library)}`] });
    const asMac = 'script lldb_zombie.engine_of(lldb.debugger).platform = {"os": "macos"}';
    const commands = [asMac, 'zombie set keepGoing on', 'zombie set classes Photo', ...setUp, 'run', 'zombie report'];
    const output = await inPlainLldb(findLldbDap(), commands, program);

    expect(output).toContain('live 16, dead 0');
    const report = output.split('(lldb) zombie report\n')[1].split('(lldb)')[0];
    expect(report.split('\n').filter((line) => line && !line.includes('held by'))).toEqual([
      '-[Photo height] was sent to a deallocated Photo (ADDRESS)',
      `  used       ${at('use')}`,
      `  freed      ${at('free')}`,
      `  allocated  ${at('alloc')}`,
      'A second free of a freed block (ADDRESS)',
      `  used       ${at('zone-again')}`,
      `  freed      ${at('zone-first')}`,
    ]);
  });

  test('triples and Mach stop texts are read', async () => {
    const triples = ['arm64e-apple-macosx14.0.0', 'arm64-apple-ios17.0.0-simulator', 'arm64-apple-ios17.0.0'];
    const stops = ['EXC_BAD_ACCESS (code=1, address=0x18)', 'EXC_BAD_ACCESS (code=EXC_I386_GPFLT)', 'EXC_RESOURCE (x)'];
    const answer = await evaluate(
      'from lldb_zombie.machine import platform_of; from lldb_zombie.faults import mach_cause',
      `[*map(platform_of, ${JSON.stringify(triples)}), *[c and vars(c) for c in map(mach_cause, ${JSON.stringify(stops)})]]`,
    );
    expect(answer).toMatchObject([
      { os: 'macos', arch: 'arm64e' },
      { os: 'simulator', arch: 'arm64' },
      { os: 'ios', arch: 'arm64' },
      { signal: 'SIGSEGV', exception_type: 'EXC_BAD_ACCESS', address: 0x18 },
      { signal: 'SIGSEGV', address: null },
      null,
    ]);
  });
});
