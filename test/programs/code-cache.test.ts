import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { runCli, scratch } from '../support/programs';

const help = (cache: string) => runCli(['run', '--help'], { env: { LLDB_ZOMBIE_CACHE: cache } });

it('run is the same from its code cache, and replaces one that V8 refuses', async () => {
  const cache = scratch();
  const first = await help(cache);
  expect(first).toMatchObject({ status: 0, stdout: expect.stringContaining('--no-debugger') });
  expect(await help(cache)).toEqual(first);

  const [file] = readdirSync(join(cache, 'code')).map((name) => join(cache, 'code', name));
  writeFileSync(file, 'not code');
  expect(await help(cache)).toEqual(first);
  expect(readFileSync(file).length).toBeGreaterThan(1000);
});

it('run works where no code cache can be written', async () => {
  expect(await help('/dev/null/cache')).toMatchObject({ status: 0, stderr: '' });
});
