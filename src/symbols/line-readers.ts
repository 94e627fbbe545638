// Three tools that turn an address in a file into functions and lines. The first that works is used.
import { normalize } from 'node:path';
import type { Frame } from '../core/finding';
import { findLldb, findTool } from '../host/find-lldb';
import { packageFile } from '../host/package-files';
import { runTool } from './run-tool';

export interface LineRequest {
  path: string;
  format: 'elf' | 'mach-o';
  arch?: string;
  buildId?: string;
  /** Hex strings. */
  addresses: string[];
}

/** For each request and each of its addresses, the frames there, inlined ones first. */
export type LineAnswers = Frame[][][];
type LineReader = (requests: LineRequest[], lldbDapPath?: string) => Promise<LineAnswers>;

function frame(name: string | undefined, file: string | undefined, line: number | undefined): Frame {
  const known = (text: string | undefined) => (text && text !== '??' ? text : undefined);
  const path = known(file);
  return {
    function: known(name)?.replace(/^::/, ''),
    file: path && normalize(path),
    line: (path && line) || undefined,
  };
}

function needTool(name: string): string {
  const tool = findTool(name);
  if (!tool) throw new Error(`${name} was not found`);
  return tool;
}

/** A GNU Objective-C symbol in which an underscore could be a colon, a category's edge or itself. */
const AMBIGUOUS_METHOD = /^_[ic]_(?![^_]+__[^_]+_?$)/;

const llvmSymbolizer: LineReader = (requests) => {
  const tool = needTool('llvm-symbolizer');
  const ask = async ({ path, arch, addresses }: LineRequest, names: 'linkage' | 'short') => {
    const args = [`--obj=${path}`, '--output-style=JSON', '--inlines', `--functions=${names}`];
    if (arch) args.push(`--default-arch=${arch}`);
    const lines = (await runTool(tool, args, `${addresses.join('\n')}\n`)).trim().split('\n');
    return lines.map((line) => {
      const { Symbol: found } = JSON.parse(line) as {
        Symbol: { FunctionName: string; FileName: string; Line: number }[];
      };
      return found.map((each) => frame(each.FunctionName, each.FileName, each.Line));
    });
  };
  const isAmbiguous = (each: Frame) => AMBIGUOUS_METHOD.test(each.function ?? '');
  const answer = async (request: LineRequest) => {
    const found = await ask(request, 'linkage');
    if (!found.flat().some(isAmbiguous)) return found;
    // The short names are as the source spells them, but they leave a C++ function without its class.
    const short = await ask(request, 'short');
    return found.map((frames, i) =>
      frames.map((each, j) => (isAmbiguous(each) && short[i]?.[j]?.function ? short[i][j] : each)),
    );
  };
  return Promise.all(requests.map(answer));
};

const addr2line: LineReader = (requests) => {
  const tool = needTool('addr2line');
  const answer = async ({ path, addresses }: LineRequest) => {
    const output = await runTool(tool, ['-a', '-f', '-i', '-C', '-e', path], `${addresses.join('\n')}\n`);
    const [, ...answers] = output.split(/^0x[0-9a-f]+\n/m);
    return answers.map((text) =>
      [...text.matchAll(/(.*)\n(.*):(\d+|\?).*\n/g)].map(([, name, file, line]) => frame(name, file, Number(line))),
    );
  };
  return Promise.all(requests.map(answer));
};

const ANSWER_MARK = 'lldb-zombie-symbols ';

/** No path ever becomes part of an LLDB command: the requests go to the script's standard input. */
const lldb: LineReader = async (requests, lldbDapPath) => {
  const start = "script import os, runpy; runpy.run_path(os.environ['LLDB_ZOMBIE_SCRIPT'])['main']()";
  const env = { LLDB_ZOMBIE_SCRIPT: packageFile('scripts/lldb/symbolize.py') };
  const output = await runTool(
    findLldb(lldbDapPath),
    ['--batch', '--no-lldbinit', '-o', start],
    JSON.stringify(requests),
    env,
  );
  const answer = output.split('\n').find((line) => line.startsWith(ANSWER_MARK));
  if (!answer) throw new Error('LLDB could not run its Python script');
  const answers = JSON.parse(answer.slice(ANSWER_MARK.length)) as LineAnswers;
  return answers.map((image) =>
    image.map((frames) => frames.map((each) => frame(each.function, each.file, each.line))),
  );
};

export const LINE_READERS = { llvmSymbolizer, lldb, addr2line };

/** Gives nothing if no tool is installed, or none works. */
export async function readLines(requests: LineRequest[], lldbDapPath?: string): Promise<LineAnswers | undefined> {
  // Only LLDB follows a Mach-O file to the object files that have its lines, and reads the system's shared cache.
  const isApple = requests.some(({ format }) => format === 'mach-o');
  for (const reader of isApple ? [lldb, llvmSymbolizer] : [llvmSymbolizer, lldb, addr2line]) {
    try {
      const answers = await reader(requests, lldbDapPath);
      if (requests.every(({ addresses }, index) => answers[index]?.length === addresses.length)) return answers;
    } catch {
      // The next tool may do better.
    }
  }
  return undefined;
}
