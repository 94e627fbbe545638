import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import which from 'which';
import { ROOT, runProgram, scratch } from '../support/programs';

const TSX = join(ROOT, 'node_modules/tsx/dist/cli.mjs');

/** A PATH with nothing but these tools. */
function pathWith(folder: string, tools: string[]) {
  mkdirSync(join(folder, 'bin'));
  for (const tool of tools) symlinkSync(which.sync(tool), join(folder, 'bin', tool));
  return join(folder, 'bin');
}

/** The real apt, on a package database of its own in which lldb-19 conflicts with the installed lldb-14. */
function machineWithOldLldb() {
  const root = scratch();
  for (const folder of ['repository', 'lists/partial', 'cache/archives/partial', 'dpkg', 'none']) {
    mkdirSync(join(root, folder), { recursive: true });
  }
  const fields = 'Version: 1\nArchitecture: all\nMaintainer: none\nDescription: none\n';
  const status = join(root, 'dpkg/status');
  writeFileSync(status, `Package: lldb-14\nStatus: install ok installed\n${fields}`);
  writeFileSync(
    join(root, 'repository/Packages'),
    `Package: lldb-19\nConflicts: lldb-14\nFilename: a.deb\nSize: 1\n${fields}`,
  );
  writeFileSync(join(root, 'sources.list'), `deb [trusted=yes] file:${root}/repository ./\n`);
  const settings = {
    'Dir::Etc::Main': `${root}/none/apt.conf`,
    'Dir::Etc::Parts': `${root}/none`,
    'Dir::Etc::SourceParts': `${root}/none`,
    'Dir::Etc::SourceList': `${root}/sources.list`,
    'Dir::State': root,
    'Dir::State::status': status,
    'Dir::Cache': `${root}/cache`,
    'Dir::Bin::dpkg': which.sync('false'),
    'APT::Architectures::': execFileSync('dpkg', ['--print-architecture'], { encoding: 'utf8' }).trim(),
    'APT::Sandbox::User': 'root',
  };
  writeFileSync(
    join(root, 'apt.conf'),
    Object.entries(settings)
      .map(([name, value]) => `${name} "${value}";\n`)
      .join(''),
  );
  const PATH = pathWith(root, ['apt-get', 'dpkg-query', 'env']);
  // The real sudo would drop the settings above.
  symlinkSync(which.sync('env'), join(PATH, 'sudo'));
  return { status, env: { PATH, APT_CONFIG: join(root, 'apt.conf'), DPKG_ADMINDIR: join(root, 'dpkg') } };
}

function installLldb(env: NodeJS.ProcessEnv) {
  const script = "require('./scripts/setup/system-packages.ts').installSystemPackages(['lldb-19'])";
  return runProgram(process.execPath, [TSX, '--eval', script], { env, cwd: ROOT });
}

test('set-up refuses to remove a package, and says which', async () => {
  const { env, status } = machineWithOldLldb();
  const { status: exitCode, stderr } = await installLldb(env);
  expect(stderr).toContain('apt-get would remove: lldb-14');
  expect(stderr).toContain('put an lldb-dap on the PATH');
  expect(exitCode).toBe(1);
  expect(readFileSync(status, 'utf8')).toContain('install ok installed');
});

test('set-up uses the LLDB that is there', async () => {
  const { env } = machineWithOldLldb();
  writeFileSync(join(env.PATH, 'lldb-dap-18'), '', { mode: 0o755 });
  expect(await installLldb(env)).toMatchObject({ status: 0, stderr: '' });
});

test('the unit tests set nothing up', async () => {
  const home = scratch();
  const env = { PATH: pathWith(home, ['node']), HOME: home, XDG_CACHE_HOME: home, NO_COLOR: '1' };
  const args = ['scripts/bootstrap.mjs', 'scripts/test.ts', 'test/unit/options.test.ts'];
  const { status, stdout, stderr } = await runProgram(process.execPath, args, { env, cwd: ROOT });
  expect(stderr).toBe('');
  expect(stdout).toMatch(/Test Files +1 passed/);
  expect(status).toBe(0);
});
