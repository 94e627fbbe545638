// What is built and set up for a program on Apple's systems, with real Mach-O files and stand-ins for Apple's tools.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { resolveOptions } from '../../src/core/options';
import { buildRuntime } from '../../src/engines/runtime/build';
import { appleSdk } from '../../src/engines/runtime/compile-command';
import { RuntimeSession } from '../../src/engines/runtime/session';
import { findLldb } from '../../src/host/find-lldb';
import { inspectProgram } from '../../src/symbols/program';
import { standInTools } from '../support/darwin';
import { ROOT, runProgram, scratch, writeSource } from '../support/programs';

const run = (tool: string, ...args: string[]) => execFileSync(tool, args, { encoding: 'utf8' }).trim();
const useTools = (scripts) => vi.stubEnv('PATH', `${standInTools(scripts)}:${process.env.PATH}`);
afterEach(() => void vi.unstubAllEnvs());

function machO(target: string, ...flags: string[]) {
  const [source, output] = [writeSource('main.c', 'int main(void) { return 0; }'), join(scratch(), 'Viewer')];
  run('clang-19', '-target', target, '-fuse-ld=lld', '-nostdlib', '-w', source, '-o', output, ...flags);
  return output;
}

describe('the library for macOS', () => {
  /** Each slice is the object file of one symbol, which says whether the runtime was its source. */
  async function buildSlices(refused = 'none') {
    vi.stubEnv('LLDB_ZOMBIE_CACHE', scratch());
    useTools({
      codesign: '',
      xcrun: 'if [ "$1" = lipo ]; then shift; exec llvm-lipo-19 "$@"; fi; shift 2; exec "$@"',
      clang: `for each; do
          case $last in -target) target=$each ;; -o) output=$each ;; esac
          case $each in */runtime.c) name=runtime ;; */empty.c) name=empty ;; esac
          last=$each
        done
        case $target-$name in ${refused}) echo 'error: refused' >&2; exit 1 ;; esac
        echo "int $name = 1;" | clang-19 -target "$target" -x c -c - -o "$output"`,
    });
    const library = await buildRuntime({ platform: { os: 'macos', arch: 'arm64' } });
    const listed = run('llvm-nm-19', '--arch=all', '--extern-only', library).matchAll(
      /architecture (\w+).*\n.* _(\w+)/g,
    );
    return Object.fromEntries([...listed].map((match) => match.slice(1)));
  }

  test('has a slice for every processor that a child may be built for', async () => {
    expect(await buildSlices()).toEqual({ arm64: 'runtime', x86_64: 'runtime', arm64e: 'empty' });
  });

  test("does without another processor's runtime, or its slice, where the SDK has none", async () => {
    expect(await buildSlices('x86_64-*-runtime|arm64e-*')).toEqual({ arm64: 'runtime', x86_64: 'empty' });
  });

  test("does not do without the program's own", async () => {
    await expect(buildSlices('arm64-*')).rejects.toThrow('could not build the runtime (error: refused)');
  });
});

test.each([
  ['ios15', 'iphonesimulator'],
  ['tvos15', 'appletvsimulator'],
  ['watchos8', 'watchsimulator'],
  ['xros1', 'xrsimulator'],
])("an app for the %s Simulator gets a library from that platform's SDK", (system, sdk) => {
  const { platform } = inspectProgram(machO(`arm64-apple-${system}-simulator`));
  expect([platform.os, appleSdk(platform)]).toEqual(['simulator', sdk]);
});

describe('the App Sandbox', () => {
  /** Puts a signature with this identifier and this answer to the sandbox's entitlement in the place of the linker's. */
  function signed(identifier: string, answer: string) {
    const program = machO('arm64-apple-macos12');
    const bytes = readFileSync(program);
    const words = (...values: number[]) => Buffer.from(Uint32Array.from(values).buffer).swap32();
    const blob = (magic: number, body: Buffer) => Buffer.concat([words(magic, body.length + 8), body]);
    const head = words(0x20400, 2, 0, 48, 0, 0, 0, 0, 0, 0);
    const directory = blob(0xfade0c02, Buffer.concat([head, Buffer.from(`${identifier}\0`)]));
    const entitlements = blob(0xfade7171, Buffer.from(`<key>com.apple.security.app-sandbox</key>\n\t<${answer}/>`));
    const signature = blob(
      0xfade0cc0,
      Buffer.concat([words(2, 0, 28, 5, 28 + directory.length), directory, entitlements]),
    );
    const command = bytes.indexOf(Buffer.from('1d00000010000000', 'hex'));
    bytes.writeUInt32LE(signature.length, command + 12);
    writeFileSync(program, Buffer.concat([bytes.subarray(0, bytes.readUInt32LE(command + 8)), signature]));
    return program;
  }

  test.each([
    ['org.example.viewer', 'true', 'org.example.viewer'],
    ['org.example.viewer', 'false', undefined],
    ['../../elsewhere', 'true', undefined],
  ])('is read from a signature of %s that says %s', (identifier, answer, sandbox) => {
    expect(inspectProgram(signed(identifier, answer)).sandbox).toBe(sandbox);
  });

  test("has the shared page and the reports in the app's own temporary folder", () => {
    const temporary = scratch();
    useTools({ getconf: `[ "$1" = DARWIN_USER_TEMP_DIR ] && echo ${temporary}/` });
    const session = new RuntimeSession('/cache/runtime.dylib', resolveOptions({}), 'debugger', 'org.example.viewer');
    expect(dirname(session.environment({}).LLDB_ZOMBIE_SESSION)).toBe(join(temporary, 'org.example.viewer'));
    session.dispose();
  });
});

test('a library that is in no file at its path is named by its UUID, as those of the shared cache are', async () => {
  const library = machO('arm64-apple-macos12', '-dynamiclib');
  const buildId = /UUID: (\S+)/
    .exec(run('llvm-dwarfdump-19', '--uuid', library))[1]
    .replaceAll('-', '')
    .toLowerCase();
  const address = `0x${/(\w+) T _main/.exec(run('llvm-nm-19', library))[1]}`;
  // LLDB asks this callback at the step at which, on a Mac, it looks in the shared cache.
  const script = writeSource(
    'cache.py',
    `import lldb, runpy
def locate(wanted, found, symbols):
    if wanted.GetUUIDLength() == 16:
        found.SetDirectory("${dirname(library)}")
        found.SetFilename("Viewer")
    return lldb.SBError()
lldb.debugger.GetSelectedPlatform().SetLocateModuleCallback(locate)
runpy.run_path("${join(ROOT, 'scripts/lldb/symbolize.py')}")["main"]()
`,
  );
  const request = { path: '/usr/lib/libobjc.A.dylib', arch: 'arm64', addresses: [address] };
  const input = JSON.stringify([
    { ...request, buildId },
    { ...request, buildId: '1'.repeat(32) },
  ]);
  const command = `script import runpy; runpy.run_path("${script}")`;
  const { stdout } = await runProgram(findLldb(), ['--batch', '--no-lldbinit', '-o', command], { input });
  const [right, wrong] = JSON.parse(/lldb-zombie-symbols (.*)/.exec(stdout)[1]);
  expect([right, wrong]).toMatchObject([[[{ function: 'main' }]], [[]]]);
});
