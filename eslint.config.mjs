import js from '@eslint/js';
import { dirname, relative, resolve, sep } from 'node:path';
import tseslint from 'typescript-eslint';

/** The rooms that each room of src/ may import from. A room may name only those above it here, so there is no circle. */
const MAY_IMPORT = {
  core: [],
  formats: ['core'],
  host: ['core'],
  symbols: ['core', 'formats', 'host'],
  engines: ['core', 'formats', 'host', 'symbols'],
  watch: ['core', 'formats', 'symbols', 'engines'],
  adapter: ['core', 'formats', 'host', 'symbols', 'engines', 'watch'],
  server: ['core', 'formats'],
  cli: ['core', 'formats', 'host', 'symbols', 'engines', 'watch', 'adapter', 'server'],
  editor: ['core', 'formats', 'host', 'symbols'],
};

/** The same for the rooms inside a room. Each may also import the files that stand beside them. */
const INNER_ROOMS = {
  // No engine imports another.
  engines: {},
  adapter: { dap: [], launch: ['dap'], middleware: ['dap', 'launch'] },
};

/** The rule that an import from `from` to `to` breaks, if any. Both are paths below src/. */
function brokenRule(from, to) {
  const [[room, innerRoom], [otherRoom, otherInnerRoom]] = [from, to].map((path) => dirname(path).split(sep));
  const may = (table, one, other) => {
    const names = Object.keys(table);
    return one === other || (table[one]?.includes(other) && names.indexOf(other) < names.indexOf(one));
  };
  if (otherRoom === '..') return undefined;
  if (!may(MAY_IMPORT, room, otherRoom)) return `src/${room} may not import src/${otherRoom}.`;
  const inner = room === otherRoom && innerRoom && otherInnerRoom && INNER_ROOMS[room];
  if (inner && !may(inner, innerRoom, otherInnerRoom)) {
    return `src/${room}/${innerRoom} may not import src/${room}/${otherInnerRoom}.`;
  }
  return undefined;
}

const importDirection = {
  create: (context) => ({
    'ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration'({ source }) {
      if (!source?.value?.startsWith('.')) return;
      const below = (path) => relative(resolve(context.cwd, 'src'), path);
      const message = brokenRule(below(context.filename), below(resolve(dirname(context.filename), source.value)));
      if (message) context.report({ node: source, message });
    },
  }),
};

const forbid = (regex, message) => ({ 'no-restricted-imports': ['error', { patterns: [{ regex, message }] }] });

export default tseslint.config(
  { ignores: ['dist', 'node_modules'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { files: ['**/*.mjs'], languageOptions: { globals: { process: 'readonly', console: 'readonly' } } },
  {
    files: ['src/**/*.ts', 'scripts/**/*.ts'],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/no-floating-promises': 'error',
    },
  },
  {
    files: ['src/**/*.ts'],
    plugins: { rooms: { rules: { 'import-direction': importDirection } } },
    rules: { 'rooms/import-direction': 'error' },
  },
  { files: ['src/**'], ignores: ['src/editor/**'], rules: forbid('^vscode$', 'Only src/editor may import vscode.') },
  { files: ['src/core/**'], rules: forbid('^(?!\\.|zod$)', 'src/core is pure: no I/O.') },
);
