import { type BuildOptions, buildSync } from 'esbuild';
import { createHash } from 'node:crypto';
import { chmodSync, copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { PARSER_FILES } from '../src/symbols/source/parser';

const forNode: BuildOptions = {
  bundle: true,
  platform: 'node',
  target: 'node20',
  minify: true,
  mainFields: ['module', 'main'],
  logLevel: 'warning',
};

function copyParser(): void {
  const files = Object.values(PARSER_FILES);
  for (const file of files) copyFileSync(join('node_modules', file), join('dist', basename(file)));
  const licence = (name: string) => `${name}\n\n${readFileSync(join('node_modules', name, 'LICENSE'), 'utf8')}`;
  writeFileSync('dist/tree-sitter-licences.txt', [...new Set(files.map(dirname))].map(licence).join('\n'));
}

function bundleCommandLine(): void {
  buildSync({
    ...forNode,
    entryPoints: ['src/cli/main.ts'],
    outfile: 'dist/commands.js',
    external: ['./decode-input', './language-server'],
    supported: { 'dynamic-import': false },
  });
  const hash = createHash('sha256').update(readFileSync('dist/commands.js')).digest('hex').slice(0, 24);
  buildSync({
    ...forNode,
    entryPoints: ['src/cli/load.ts'],
    outfile: 'dist/cli.js',
    define: { COMMANDS_HASH: JSON.stringify(hash) },
    banner: { js: '#!/usr/bin/env node' },
  });
  chmodSync('dist/cli.js', 0o755);
}

export function bundleAll(): void {
  bundleCommandLine();
  copyParser();
  // These two are over half of the code, and every run would have to parse them.
  buildSync({ ...forNode, entryPoints: ['src/cli/decode-input.ts', 'src/cli/language-server.ts'], outdir: 'dist' });
  buildSync({
    ...forNode,
    entryPoints: { extension: 'src/editor/extension.ts', 'language-client': 'src/editor/decode/language-client.ts' },
    outdir: 'dist',
    external: ['vscode', './language-client'],
    // The extension host provides `vscode` only to require().
    supported: { 'dynamic-import': false },
  });
  buildSync({
    ...forNode,
    platform: 'browser',
    target: 'chrome122',
    entryPoints: { lifetime: 'src/editor/lifetime/page/main.ts' },
    outdir: 'dist',
  });
}
