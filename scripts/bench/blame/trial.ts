// Plants one mistake after another, and keeps what each run gave, so that it can be graded again without a build.
import { createHash } from 'node:crypto';
import { copyFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join, relative } from 'node:path';
import type { Evidence } from '../../../src/core/evidence';
import type { Edit, Finding } from '../../../src/core/finding';
import { explainEvidence } from '../../../src/symbols/explain';
import { parserFor } from '../../../src/symbols/source/parser';
import { readText } from '../../../src/symbols/source/sources';
import { readUnit } from '../../../src/symbols/source/unit';
import { edited, type Grade, gradeOf } from './grade';
import { type Kind, KINDS } from './rules';
import { type Site, sitesIn } from './sites';
import { type Recipe, type Run, Subject } from './subject';

export interface Outcome {
  kind: Kind;
  /** 'Parser.m:120' */
  place: string;
  /** The folder that has the mutant's evidence and its finding. */
  kept: string;
  grade: Grade;
  /** With the offered edit it builds, gives no finding, and prints what the original does. */
  isMended: boolean;
}

const digest = (...parts: unknown[]) => createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 12);

async function kept<T>(path: string, make: () => T | Promise<T>): Promise<T> {
  if (!existsSync(path)) writeFileSync(path, JSON.stringify(await make()));
  return JSON.parse(readFileSync(path, 'utf8')) as T;
}

export class Trial {
  private readonly subject: Subject;
  private original?: Run;

  constructor(
    private readonly recipe: Recipe,
    private readonly work: string,
    runtime: string,
  ) {
    this.subject = new Subject(recipe, work, runtime);
  }

  private runOriginal(): Run {
    const complaint = this.subject.build();
    if (complaint !== undefined)
      throw new Error(`The unchanged program does not build. Correct --build.\n${complaint}`);
    const run = this.subject.run();
    if (run.evidence.length > 0)
      throw new Error('The unchanged program has a finding. Mend that, or give another --job.');
    if (run.status !== 0)
      throw new Error(
        `The job ${run.status === null ? 'timed out' : `exits with ${run.status}`} on the unchanged program. Correct --job or --timeout.`,
      );
    if (run.output !== this.subject.run().output)
      throw new Error('The job prints something else each time. Give a --job that does not.');
    return run;
  }

  /** The seed orders each kind's sites, and the kinds take turns. */
  private async sitesInOrder(seed: string): Promise<Site[]> {
    const parse = await parserFor('objc');
    const { files, folder } = this.subject;
    const texts = files.map((file) => readText(file) ?? '');
    const all = files.flatMap((file, index) => sitesIn(readUnit(file, texts[index] ?? '', parse)));
    if (all.length === 0)
      throw new Error(
        `No mistake can be planted in ${this.recipe.source}. Give a folder of Objective-C with manual counting.`,
      );
    const key = digest(texts, this.recipe.build, this.recipe.job);
    this.original = await kept(join(this.work, `original-${key}.json`), () => this.runOriginal());
    const reached = await kept(join(this.work, `reached-${key}-${all.length}.json`), () => this.subject.reached(all));
    const lot = ({ file, kind, step }: Site) => digest(seed, relative(folder, file), kind, step.start);
    const sites = reached.flatMap((index) => all[index] ?? []).sort((a, b) => lot(a).localeCompare(lot(b)));
    const turns = Object.keys(KINDS).flatMap((kind) => [...sites.filter((site) => site.kind === kind).entries()]);
    return turns.sort(([a], [b]) => a - b).map(([, site]) => site);
  }

  /** The next build overwrites the binaries that the evidence needs. */
  private runMutant(folder: string): Evidence[] {
    const evidence = this.subject.build() === undefined ? this.subject.run().evidence.slice(0, 1) : [];
    for (const [index, module] of evidence[0]?.modules.entries() ?? []) {
      if (!module.path.startsWith(this.subject.folder)) continue;
      mkdirSync(join(folder, String(index)), { recursive: true });
      const copy = join(folder, String(index), basename(module.path));
      copyFileSync(module.path, copy);
      module.path = copy;
    }
    return evidence;
  }

  private async mends(edits: Edit[], site: Site, original: string, folder: string): Promise<boolean> {
    const texts = edits.length > 0 ? edited(edits) : undefined;
    if (!texts) return false;
    if (texts.size === 1 && texts.get(site.file) === original) return true;
    const isHealthy = ({ evidence, output, status }: Run) =>
      evidence.length === 0 && output === this.original?.output && status === 0;
    const check = () => this.subject.build() === undefined && isHealthy(this.subject.run());
    return kept(join(folder, `mended-${digest(edits)}.json`), () => this.subject.whileChanged(texts, check));
  }

  private async try(site: Site): Promise<Outcome | undefined> {
    const [original, text] = [readText(site.file) ?? '', site.mutate()];
    const folder = join(this.work, 'mutants', digest(site.file, text, this.recipe.build, this.recipe.job));
    mkdirSync(folder, { recursive: true });
    return this.subject.whileChanged(new Map([[site.file, text]]), async () => {
      const [evidence] = await kept(join(folder, 'evidence.json'), () => this.runMutant(folder));
      const finding: Finding | undefined = evidence && (await explainEvidence(evidence)).findings[0];
      if (!finding) return undefined;
      writeFileSync(join(folder, basename(site.file)), text);
      writeFileSync(join(folder, 'report.json'), JSON.stringify({ schemaVersion: 1, findings: [finding] }));
      const isMended = await this.mends(finding.fix?.edits ?? [], site, original, folder);
      const place = `${relative(this.subject.folder, site.file)}:${site.step.line}`;
      return { kind: site.kind, place, kept: folder, grade: gradeOf(finding, site), isMended };
    });
  }

  /** Only the mutants that give a finding count. */
  async *outcomes(seed: string, most: number): AsyncGenerator<Outcome> {
    let count = 0;
    for (const site of await this.sitesInOrder(seed)) {
      const outcome = await this.try(site);
      if (outcome) yield outcome;
      if (outcome && ++count >= most) return;
    }
  }
}
