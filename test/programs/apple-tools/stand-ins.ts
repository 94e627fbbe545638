// Apple's tools cannot be run here. These scripts stand in for them, and answer as their manuals say.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratch } from '../../support/programs';

/** A folder of shell scripts. Each logs its name and its arguments, and its environment beside that. */
export function standIns(scripts: Record<string, string>) {
  const folder = scratch();
  const log = join(folder, 'log');
  for (const [name, body] of Object.entries(scripts)) {
    const logging = `{ printf '%s|' ${name} "$@"; echo; } >>'${log}'; env >'${folder}/env'`;
    writeFileSync(join(folder, name), `#!/bin/sh\n${name === 'open' ? '' : logging}\n${body}\n`, { mode: 0o755 });
  }
  const written = { stdout: '', stderr: '', progress: [] };
  const env = { PATH: `${folder}:${process.env.PATH}` };
  return {
    env,
    written,
    starter: {
      env,
      showProgress: (title) => (written.progress.push(title), () => {}),
      write: (category, text) => (written[category] += text),
    },
    calls: () => (existsSync(log) ? readFileSync(log, 'utf8').trimEnd().split('\n') : []),
    lastEnvironment: () => readFileSync(join(folder, 'env'), 'utf8').split('\n'),
  };
}
