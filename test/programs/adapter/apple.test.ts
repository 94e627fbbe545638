// Apple's systems cannot be run here, so the launch steps get real Mach-O files and a stand-in for xcrun.
import { execFileSync } from 'node:child_process';
import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { INSERTION_ENTITLEMENTS } from '../../../src/symbols/binary/mach-o';
import { findLldbDap } from '../../../src/host/find-lldb';
import { readConfiguration } from '../../../src/adapter/launch/configuration';
import { explainFailure } from '../../../src/adapter/launch/explain-failure';
import { launchArguments } from '../../../src/adapter/launch/lldb-arguments';
import { inspectProgram } from '../../../src/symbols/program';
import { chooseEngine } from '../../../src/engines/choose';
import { RuntimeEngine } from '../../../src/engines/runtime/engine';
import { UserError } from '../../../src/core/errors';
import { bundle, machO } from '../../support/apple-programs';
import { scratch, writeSource } from '../../support/programs';

/** Sets the hardened-runtime flag in the linker's signature, and adds an entitlements blob in the place of its hashes. */
function harden(program: string, entitlements: string[]) {
  const bytes = readFileSync(program);
  const signature = bytes.indexOf(Buffer.from('fade0cc0', 'hex'));
  const directory = Buffer.from(bytes.subarray(signature + bytes.readUInt32BE(signature + 16)).subarray(0, 48));
  directory.writeUInt32BE(directory.length, 4);
  directory.writeUInt32BE(0x10002, 12);
  const xml = Buffer.from(entitlements.map((name) => `<key>${name}</key>\n\t<true/>`).join(''));
  const words = (...values: number[]) =>
    Buffer.from(values.map((value) => value.toString(16).padStart(8, '0')).join(''), 'hex');
  const blobs = Buffer.concat([
    words(0xfade0cc0, 0, 2, 0, 28, 5, 76),
    directory,
    words(0xfade7171, xml.length + 8),
    xml,
  ]);
  const command = bytes.indexOf(Buffer.from('1d00000010000000', 'hex'));
  bytes.writeUInt32LE(blobs.length, command + 12);
  writeFileSync(program, Buffer.concat([bytes.subarray(0, signature), blobs]));
  return program;
}

/** A folder with an xcrun that runs this. */
function standInXcrun(body: string) {
  const xcrun = writeSource('xcrun', `#!/bin/sh\n${body}\n`);
  chmodSync(xcrun, 0o755);
  return { path: dirname(xcrun) };
}

describe('a Mach-O program', () => {
  test.each([
    ['arm64-apple-macos12', { os: 'macos', arch: 'arm64' }],
    ['x86_64-apple-macos12', { os: 'macos', arch: 'x86_64' }],
    ['arm64-apple-ios15-simulator', { os: 'simulator', arch: 'arm64' }],
    ['arm64-apple-ios15', { os: 'ios', arch: 'arm64' }],
  ])('built for %s says so', (target, platform) => {
    expect(inspectProgram(machO(target))).toMatchObject({ platform, hardened: false, static: false });
  });

  test("that is universal is read at this machine's slice", () => {
    const universal = join(scratch(), 'universal');
    execFileSync('llvm-lipo-19', [
      '-create',
      machO('arm64-apple-macos12'),
      machO('x86_64-apple-macos12'),
      '-output',
      universal,
    ]);
    expect(inspectProgram(universal).platform.arch).toBe(process.arch === 'arm64' ? 'arm64' : 'x86_64');
  });

  test('that is hardened falls back on breakpoints, naming the entitlements, unless it has both', () => {
    const choose = (entitlements: string[], engine = 'auto') =>
      chooseEngine(
        readConfiguration('launch', { engine, program: harden(machO('arm64-apple-macos12'), entitlements) }),
      );
    const fix = expect.stringContaining('com.apple.security.cs.allow-dyld-environment-variables');
    expect(choose(INSERTION_ENTITLEMENTS.slice(1))).toMatchObject({ engine: 'breakpoints', obstacle: { fix } });
    expect(choose(INSERTION_ENTITLEMENTS)).toEqual({ engine: 'runtime' });
    expect(() => choose([], 'runtime')).toThrow(/hardened.*disable-library-validation/);
  });

  test('with a __RESTRICT segment is restricted', () => {
    const flags = [`-Wl,-sectcreate,__RESTRICT,__restrict,${writeSource('empty', 'x')}`];
    expect(inspectProgram(machO('arm64-apple-macos12', flags)).hardened).toBe(true);
  });

  test('that is cut or damaged is read or refused, like an ELF one', () => {
    const damaged = join(scratch(), 'damaged');
    const originals = [harden(machO('arm64-apple-macos12'), INSERTION_ENTITLEMENTS), '/bin/true'].map((path) =>
      readFileSync(path),
    );
    const edits = fc.array(fc.tuple(fc.nat(900), fc.constantFrom(0, 0x7f, 0xff)), { maxLength: 6 });
    fc.assert(
      fc.property(fc.constantFrom(...originals), edits, fc.nat(40_000), (original, changes, length) => {
        const bytes = Buffer.from(original.subarray(0, length));
        for (const [at, value] of changes) bytes[at] = value;
        writeFileSync(damaged, bytes, { mode: 0o755 });
        try {
          expect(inspectProgram(damaged).path).toBe(damaged);
        } catch (error) {
          expect(error).toBeInstanceOf(UserError);
        }
      }),
      { numRuns: 500 },
    );
  });
});

describe('on macOS', () => {
  test("xcrun finds lldb-dap, and without it the fix is Xcode's tools", () => {
    const xcrun = standInXcrun('echo "/Xcode.app/usr/bin/$2"');
    expect(findLldbDap(undefined, { os: 'darwin', path: xcrun.path })).toBe('/Xcode.app/usr/bin/lldb-dap');
    expect(() => findLldbDap(undefined, { os: 'darwin', path: standInXcrun('exit 72').path })).toThrow(
      'xcode-select --install',
    );
  });

  test("a bundle's executable is launched, with Mach exceptions left to the runtime", () => {
    const app = bundle('arm64-apple-macos12', 'Contents/MacOS/Viewer', 'Contents/Info.plist');
    const config = readConfiguration('launch', { program: `${app}/`, initCommands: ['mine'], env: { A: 'b' } });
    const runtime = new RuntimeEngine(config, '/z.dylib');
    onTestFinished(() => runtime.dispose());
    expect(launchArguments(config, runtime, { DYLD_INSERT_LIBRARIES: '/z.dylib' })).toMatchObject({
      program: join(app, 'Contents/MacOS/Viewer'),
      env: ['A=b', 'DYLD_INSERT_LIBRARIES=/z.dylib'],
      initCommands: [expect.stringContaining('ignored-exceptions EXC_BAD_ACCESS|'), 'mine'],
    });
    expect(launchArguments(config, {}, {}).initCommands).toEqual(['mine']);
  });

  test('a refusal to debug names the entitlement and System Integrity Protection', () => {
    const reason = 'attach failed (Not allowed to attach to process.  Look in the console messages (Console.app))';
    const { message } = explainFailure(reason, { request: 'attach', platform: { os: 'macos' } });
    expect(message).toMatch(/Not allowed.*com\.apple\.security\.get-task-allow.*System Integrity Protection/);
  });
});
