import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { casePath, compile, ROOT, runCli, runProgram, scratch, writeSource } from '../support/programs';

const fixture = (name: string) => join(ROOT, 'test/unit/decode/fixtures', name);

async function decode(args: string[], input = '') {
  const { status, stdout, stderr } = await runCli(['decode', '--format', 'json', ...args], { input });
  expect([status, stderr]).toEqual([0, '']);
  return JSON.parse(stdout);
}

describe('lldb-zombie decode', () => {
  it('explains a crash report as text', async () => {
    const { status, stdout } = await runCli(['decode', fixture('device.ips')]);
    expect(status).toBe(0);
    expect(stdout).toMatch(/An object in freed memory was used[^]*Cart\.m:12[^]*objc_msgSend on an arm64 device/);
  });

  it('reads an address for the platform that it is given', async () => {
    expect((await decode(['--platform', 'macos', '0x555555555568'])).findings).toMatchObject([
      { kind: 'use-after-free' },
    ]);
    expect((await decode(['--platform', 'macos', '--arch', 'arm64', '0x55555561'])).findings).toEqual([]);
  });

  it('reads its own JSON report back', async () => {
    const path = join(scratch(), 'report.json');
    await runCli(['decode', '--format', 'json', '--output', path, fixture('shop.log')]);
    expect(await decode([path])).toEqual(JSON.parse(readFileSync(path, 'utf8')));
  });

  it("finds a field report's lines in --symbols", async () => {
    const buildId = '0123456789abcdef0123456789abcdef01234567';
    const program = compile(writeSource('shop.c', '\nint main(void) { return 0; }'), {
      flags: [`-Wl,--build-id=0x${buildId}`],
    });
    const main = /^0*(\w+) T main$/m.exec((await runProgram('nm', [program])).stdout)[1];
    const records = [
      { lldbZombieReport: 1, platform: { os: 'linux', arch: 'x86_64' } },
      { module: { id: 0, path: '/gone/shop', slide: '0x0', buildId, app: true } },
      { stack: { id: 1, exact: true, frames: [{ address: `0x${main}`, module: 0 }] } },
      { incident: { id: 0, type: 'bad-free', address: '0x10', access: { stack: 1 } } },
      { end: true },
    ];
    const { findings } = await decode(
      ['--symbols', dirname(program)],
      records.map((record) => JSON.stringify(record)).join('\n'),
    );
    expect(findings).toMatchObject([{ kind: 'invalid-free', access: { frames: [{ function: 'main', line: 2 }] } }]);
  });

  it.each([
    ['missing.log', 'there is no such file'],
    [process.execPath, 'a binary file'],
    ['-', 'The input is empty'],
  ])('refuses %s in one line', async (input, cause) => {
    const output = join(scratch(), 'report.txt');
    const { status, stderr } = await runCli(['decode', '--output', output, input]);
    expect([status, stderr.trimEnd().split('\n'), existsSync(output)]).toEqual([
      125,
      [expect.stringContaining(cause)],
      false,
    ]);
  });
});

describe('what real programs print', () => {
  it("reads GNUstep's zombie log", async () => {
    const { stderr } = await runProgram(compile(casePath('zombie-message.m')), [], { env: { NSZombieEnabled: 'YES' } });
    expect((await decode([], stderr)).findings).toMatchObject([
      { kind: 'zombie-message', className: 'People', selector: 'age' },
    ]);
  });

  it("reads glibc's complaint", async () => {
    const source = writeSource(
      'twice.c',
      '#include <stdlib.h>\nint main(void) { void *p = malloc(8); free(p); free(p); }',
    );
    const { stderr } = await runProgram(compile(source));
    expect((await decode(['-'], stderr)).findings).toMatchObject([{ kind: 'double-free' }]);
  });

  it("reads LLDB's stop and backtrace", async () => {
    const program = compile(casePath('zombie-message.m'));
    const { stdout } = await runProgram('lldb-19', [
      '--batch',
      '--no-lldbinit',
      '-o',
      'run',
      '-k',
      'bt',
      '-k',
      'quit',
      program,
    ]);
    const { findings } = await decode([], stdout);
    expect(findings).toMatchObject([
      { kind: 'zombie-message', address: '0xdeadfb0e', count: 1, exception: { signal: 'SIGSEGV' } },
    ]);
    expect(findings[0].access.frames).toContainEqual(
      expect.objectContaining({ function: 'main', file: 'zombie-message.m' }),
    );
  });
});
