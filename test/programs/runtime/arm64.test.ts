import { expect, it } from 'vitest';
import { resolveOptions } from '../../../src/core/options';
import { buildRuntime } from '../../../src/engines/runtime/build';
import { RuntimeSession } from '../../../src/engines/runtime/session';
import { explainEvidence, mergeReports } from '../../../src/symbols/explain';
import { casesIn, expectExplained } from '../../support/cases';
import { compile, runProgram } from '../../support/programs';
import { buildSnippet } from '../../support/runtime';

const QEMU = ['-L', '/usr/aarch64-linux-gnu'];

const FOR_ARM64 = { compiler: 'aarch64-linux-gnu-gcc' };

async function watchOnArm64(program: string, options: Record<string, unknown>) {
  const library = await buildRuntime({ platform: { os: 'linux', arch: 'arm64' } });
  const session = new RuntimeSession(library, resolveOptions(options), 'no-debugger');
  try {
    const settings = Object.entries(session.environment({})).flatMap(([name, value]) => ['-E', `${name}=${value}`]);
    const result = await runProgram('qemu-aarch64', [...QEMU, ...settings, program]);
    const { findings } = mergeReports(await Promise.all(session.evidence().map((each) => explainEvidence(each, {}))));
    expect(session.status().loadedIn).toBeDefined();
    return { ...result, findings };
  } finally {
    session.dispose();
  }
}

// Guarding a whole heap takes the emulator too long.
const READS = casesIn('test/read-cases').filter(({ options }) => !options.includes('all'));
const CASES = [...casesIn(), ...READS].filter(({ name }) => name.endsWith('.c'));

it.each(CASES)('$name on arm64', async (testCase) => {
  const program = compile(testCase.path, FOR_ARM64);
  const options = testCase.options.includes('--guard') ? { guard: testCase.options[1] } : {};
  const { findings, status, stdout } = await watchOnArm64(program, options);
  if (testCase.expected) {
    expectExplained(testCase, findings);
  } else {
    const alone = await runProgram('qemu-aarch64', [...QEMU, program]);
    expect([findings, status, stdout]).toEqual([[], alone.status, alone.stdout]);
  }
});

it("a child's writes do not show in its parent, though the emulator ignores MADV_DONTFORK", async () => {
  const code = `int main(void) {
    long *last;
    for (int i = 0; i < 1000; i++) last = calloc(1, 8);
    if (fork() == 0) _exit(++*last);
    wait(NULL);
    printf("%ld", *last);
  }`;
  expect(await watchOnArm64(buildSnippet(code, FOR_ARM64), {})).toMatchObject({ stdout: '0', findings: [] });
});

it('keepGoing closes a block again on arm64', async () => {
  const code = `int main(void) {
    long *block = malloc(32); free(block);
    block[1] = 42;
    printf("%ld", block[1]);
  }`;
  const { findings, stdout } = await watchOnArm64(buildSnippet(code, FOR_ARM64), { keepGoing: true });
  expect([stdout, findings.map(({ kind }) => kind)]).toEqual(['42', ['write-after-free', 'use-after-free']]);
});
