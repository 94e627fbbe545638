import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { findLldb } from '../../../src/host/find-lldb';
import { ROOT, scratch, writeSource } from '../../support/programs';

test.each(['arm64', 'x86_64'])('calls to free are found through the stubs of a Mach-O file for %s', (arch) => {
  const code =
    'void free(void *), other(void *); void drop(void *a, void *b) { free(a); other(a); free(b); other(b); }';
  const library = join(scratch(), 'drop.dylib');
  const flags = ['-fuse-ld=lld', '-dynamiclib', '-nostdlib', '-Wl,-undefined,dynamic_lookup'];
  execFileSync('clang-19', ['-target', `${arch}-apple-macos12`, ...flags, writeSource('drop.c', code), '-o', library]);
  const script = `script from lldb_zombie.call_sites import find_calls; print("sites", len(find_calls(lldb.target.modules[0], "${arch}", ["free"])))`;
  const env = { ...process.env, PYTHONPATH: join(ROOT, 'scripts/lldb'), PYTHONDONTWRITEBYTECODE: '1' };
  expect(execFileSync(findLldb(), ['-b', '-o', script, library], { encoding: 'utf8', env })).toMatch(/^sites 2$/m);
});
