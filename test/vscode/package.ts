import { execFileSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { expect, test } from 'vitest';
import { VSIX } from './rig';

test('the .vsix is under 2 MB and holds only what runs', () => {
  const listing = 'import sys, zipfile; print(*zipfile.ZipFile(sys.argv[1]).namelist(), sep="\\n")';
  const files = execFileSync('python3', ['-c', listing, VSIX], { encoding: 'utf8' }).match(/(?<=^extension\/).*/gm);
  const runs =
    /^(dist\/[\w-]+\.(c?js|css|wasm|txt)|(src\/runtime|scripts\/lldb|syntaxes|media|examples|docs\/images)\/.*|[^/]+\.(md|txt)|package\.json)$/;
  expect(files.filter((file) => !runs.test(file) || /\.ts$|\.pyc$|\/build\//.test(file))).toEqual([]);
  expect(files.some((file) => /^src\/runtime\/.*\.c$/.test(file))).toBe(true);
  expect(files.some((file) => /^scripts\/lldb\/.*\.py$/.test(file))).toBe(true);
  expect(statSync(VSIX).size).toBeLessThan(2_000_000);
});
