// Tree-sitter, as WebAssembly: it needs no compiler, flags or headers, and it reads on past what it does not know.
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, join } from 'node:path';
import type { Node, Parser } from 'web-tree-sitter';
import { packageFile } from '../../host/package-files';

/** Where each comes from in node_modules. The build copies them into dist/. */
export const PARSER_FILES = {
  script: 'web-tree-sitter/web-tree-sitter.cjs',
  library: 'web-tree-sitter/web-tree-sitter.wasm',
  objc: 'tree-sitter-objc/tree-sitter-objc.wasm',
  cpp: 'tree-sitter-cpp/tree-sitter-cpp.wasm',
};

/** The grammar of Objective-C is that of C too. */
export type Grammar = 'objc' | 'cpp';
export type Parse = (text: string) => Node | undefined;

/** Recovery from errors can take quadratic time. */
const LONGEST_PARSE_MS = 5000;

function pathOf(name: keyof typeof PARSER_FILES): string {
  const bundled = packageFile(join('dist', basename(PARSER_FILES[name])));
  return existsSync(bundled) ? bundled : packageFile(join('node_modules', PARSER_FILES[name]));
}

function parseWith(parser: Parser, text: string): Node | undefined {
  const deadline = Date.now() + LONGEST_PARSE_MS;
  parser.reset();
  return parser.parse(text, null, { progressCallback: () => Date.now() > deadline })?.rootNode;
}

type Library = typeof import('web-tree-sitter');

/** It is no part of any bundle, so a run with no finding never reads it. */
async function loadLibrary(): Promise<Library> {
  const loaded = createRequire(pathOf('script'))(pathOf('script')) as Library;
  await loaded.Parser.init({ wasmBinary: readFileSync(pathOf('library')) });
  return loaded;
}

let library: Promise<Library> | undefined;
const parsers = new Map<Grammar, Promise<Parse>>();

async function load(grammar: Grammar): Promise<Parse> {
  const { Language, Parser } = await (library ??= loadLibrary());
  const parser = new Parser().setLanguage(await Language.load(readFileSync(pathOf(grammar))));
  return (text) => parseWith(parser, text);
}

export function parserFor(grammar: Grammar): Promise<Parse> {
  const parser = parsers.get(grammar) ?? load(grammar);
  parsers.set(grammar, parser);
  return parser;
}

/** A header is in the language of the files that include it. */
export function grammarOf(file: string, forHeaders: Grammar = 'objc'): Grammar | undefined {
  if (/\.(?:c|m|mm|M)$/.test(file)) return 'objc';
  if (/\.(?:cc|cpp|cxx|c\+\+|C|hh|hpp|hxx|ipp)$/.test(file)) return 'cpp';
  return /\.(?:h|pch)$/.test(file) ? forHeaders : undefined;
}
