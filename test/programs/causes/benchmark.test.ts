import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { KINDS } from '../../../scripts/bench/blame/rules';
import { objectiveCFlags, ROOT, runProgram, scratch } from '../../support/programs';

const SOURCE = join(__dirname, 'planted');
const BUILD_EVERY_MUTANT_MS = 300_000;

const bench = (...args: string[]) =>
  runProgram(process.execPath, ['--import', 'tsx', 'scripts/bench.ts', 'blame', ...args], {
    cwd: ROOT,
    timeout: BUILD_EVERY_MUTANT_MS,
  });

const compiling = () => `clang-19 -g -w ${objectiveCFlags().join(' ')} shelf.m -o shelf -lgnustep-base -lobjc`;

test(
  'plants each kind of mistake, grades it, and grades it again with no build',
  { timeout: BUILD_EVERY_MUTANT_MS },
  async () => {
    const [original, builds] = [readFileSync(join(SOURCE, 'shelf.m'), 'utf8'), join(scratch(), 'builds')];
    const flags = ['--source', SOURCE, '--build', `echo >> ${builds}; ${compiling()}`, '--job', './shelf'];
    const args = [...flags, '--mutants', '5', '--seed', 'test', '--keep', scratch()];
    const first = await bench(...args);
    for (const title of Object.values(KINDS))
      expect(first.stdout, first.stderr).toContain(`| ${title} | 1 | 1 | 0 | 0 | 0 | 1 |`);
    expect(first.stdout).toContain('| All | 5 | 5 (100%) | 0 (0%) | 0 (0%) | 0 (0%) | 5 (100%) |');
    expect(readFileSync(join(SOURCE, 'shelf.m'), 'utf8')).toBe(original);

    const built = readFileSync(builds, 'utf8');
    expect((await bench(...args)).stdout).toBe(first.stdout);
    expect(readFileSync(builds, 'utf8')).toBe(built);
  },
);

test.each([
  ['The unchanged program does not build', SOURCE, 'false', 'true'],
  ['The job exits with 3', SOURCE, 'true', 'exit 3'],
  ['The job prints something else each time', SOURCE, 'true', 'echo $$'],
  ['It is not a folder', join(SOURCE, 'shelf.m'), 'true', 'true'],
])('says: %s', async (message, source, build, job) => {
  const { status, stderr } = await bench('--source', source, '--build', build, '--job', job);
  expect(stderr).toContain(message);
  expect(status).toBe(1);
});
