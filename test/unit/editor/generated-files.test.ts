import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { generatedFiles } from '../../../scripts/manifest/generated-files';
import { packageFile } from '../../../src/host/package-files';

const read = (path: string) => readFileSync(packageFile(path), 'utf8');

test.each(Object.entries(generatedFiles()))('%s is what `npm run generate` writes', (path, text) => {
  expect(read(path)).toBe(text);
});

test("a workspace's settings cannot choose a program to run", () => {
  const settings = JSON.parse(read('package.json')).contributes.configuration.properties;
  expect(settings['lldbZombie.lldbDapPath'].scope).toBe('machine');
  expect(settings['lldbZombie.compilerPath'].scope).toBe('machine');
});

test('every file that the manifest names exists', () => {
  const paths = read('package.json').match(/(media|syntaxes)\/[\w./-]+/g);
  expect(paths.filter((path) => !existsSync(packageFile(path)))).toEqual([]);
});
