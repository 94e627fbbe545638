import { expect, it } from 'vitest';
import { resolveOptions } from '../../../src/core/options';
import { buildRuntime } from '../../../src/engines/runtime/build';
import { RuntimeSession } from '../../../src/engines/runtime/session';
import { explainEvidence, mergeReports } from '../../../src/symbols/explain';
import { casesIn, expectExplained } from '../../support/cases';
import { compile, runProgram } from '../../support/programs';

const QEMU = ['-L', '/usr/aarch64-linux-gnu'];

it.each(casesIn().filter(({ name }) => name.endsWith('.c')))('$name on arm64', async (testCase) => {
  const program = compile(testCase.path, { compiler: 'aarch64-linux-gnu-gcc' });
  const library = await buildRuntime({ platform: { os: 'linux', arch: 'arm64' } });
  const options = resolveOptions(testCase.options.includes('--guard') ? { guard: testCase.options[1] } : {});
  const session = new RuntimeSession(library, options, 'no-debugger');
  try {
    const settings = Object.entries(session.environment({})).flatMap(([name, value]) => ['-E', `${name}=${value}`]);
    const result = await runProgram('qemu-aarch64', [...QEMU, ...settings, program]);
    const { findings } = mergeReports(await Promise.all(session.evidence().map((each) => explainEvidence(each, {}))));
    expect(session.status().loadedIn).toBeDefined();
    if (testCase.expected) {
      expectExplained(testCase, findings);
    } else {
      const alone = await runProgram('qemu-aarch64', [...QEMU, program]);
      expect([findings, result.status, result.stdout]).toEqual([[], alone.status, alone.stdout]);
    }
  } finally {
    session.dispose();
  }
});
