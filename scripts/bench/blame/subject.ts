// A copy of the program under study, which is changed, built and run.
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Evidence } from '../../../src/core/evidence';
import { resolveOptions } from '../../../src/core/options';
import { RuntimeSession } from '../../../src/engines/runtime/session';
import { readText } from '../../../src/symbols/source/sources';
import type { Site } from './sites';

export interface Recipe {
  source: string;
  build: string;
  job: string;
  /** Seconds for one run of the job. */
  timeout: number;
}

export interface Run {
  evidence: Evidence[];
  output: string;
  status: number | null;
}

/** Makes a folder for a site the first time that it runs, and needs no header. */
const probe = (path: string) =>
  `({ static int seen; extern int blame_mark(const char *, int) __asm__("mkdir"); if (!seen) seen = 1, blame_mark(${JSON.stringify(path)}, 0700); 0; })`;

export class Subject {
  readonly folder: string;

  constructor(
    private readonly recipe: Recipe,
    private readonly work: string,
    private readonly runtime: string,
  ) {
    this.folder = join(work, 'source');
    // A run that was cut short may have left a mutant behind.
    const differs = (from: string, to: string) =>
      !existsSync(to) || statSync(to).isDirectory() || (/\.[mh]$/.test(to) && readText(from) !== readText(to));
    cpSync(recipe.source, this.folder, { recursive: true, filter: differs, verbatimSymlinks: true });
  }

  get files(): string[] {
    const names = readdirSync(this.recipe.source, { recursive: true, encoding: 'utf8' });
    return names
      .filter((name) => name.endsWith('.m'))
      .sort()
      .map((name) => join(this.folder, name));
  }

  /** Gives the compiler's complaint, if it fails. */
  build(): string | undefined {
    const { status, stderr } = spawnSync('sh', ['-c', this.recipe.build], {
      cwd: this.folder,
      encoding: 'utf8',
      maxBuffer: 1 << 28,
    });
    return status === 0 ? undefined : stderr.slice(-2000);
  }

  run(): Run {
    const session = new RuntimeSession(this.runtime, resolveOptions({}), 'no-debugger');
    try {
      // The command `timeout` ends the job's children too.
      const command = ['-s', 'KILL', String(this.recipe.timeout), 'sh', '-c', this.recipe.job];
      const env = { ...process.env, ...session.environment(process.env) };
      const { stdout, status } = spawnSync('timeout', command, {
        cwd: this.folder,
        env,
        stdio: ['ignore', 'pipe', 'ignore'],
        maxBuffer: 1 << 28,
      });
      return {
        evidence: session.evidence().filter(({ incidents }) => incidents.length > 0),
        output: stdout.toString(),
        status,
      };
    } finally {
      session.dispose();
    }
  }

  async whileChanged<T>(texts: Map<string, string>, use: () => T | Promise<T>): Promise<T> {
    const originals = [...texts.keys()].map((file) => [file, readFileSync(file)] as const);
    for (const [file, text] of texts) writeFileSync(file, text);
    try {
      return await use();
    } finally {
      for (const [file, bytes] of originals) writeFileSync(file, bytes);
    }
  }

  /** The indexes of the sites that the job runs. Where the program cannot be built with probes, that is all of them. */
  async reached(sites: Site[]): Promise<number[]> {
    const marks = join(this.work, 'reached');
    rmSync(marks, { recursive: true, force: true });
    mkdirSync(marks);
    const texts = new Map<string, string>();
    for (const [index, { file, step }] of [...sites.entries()].sort(([, a], [, b]) => b.step.start - a.step.start)) {
      const [text, call] = [texts.get(file) ?? readText(file) ?? '', probe(join(marks, String(index)))];
      texts.set(
        file,
        text.slice(0, step.start) + (step.isInBraces ? `${call}; ` : `if (${call}) {} else `) + text.slice(step.start),
      );
    }
    const isProbed = await this.whileChanged(texts, () => this.build() === undefined && !!this.run());
    return isProbed ? readdirSync(marks).map(Number) : [...sites.keys()];
  }
}
