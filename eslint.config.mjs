import js from '@eslint/js';
import tseslint from 'typescript-eslint';

/** The folders that each folder of src/ may import from. */
const MAY_IMPORT = {
  core: [],
  formats: ['core'],
  host: ['core'],
  symbols: ['core', 'formats', 'host'],
  engines: ['core', 'formats', 'host', 'symbols'],
  adapter: ['core', 'formats', 'host', 'symbols', 'engines'],
  server: ['core', 'formats'],
  cli: ['core', 'formats', 'host', 'symbols', 'engines', 'adapter', 'server'],
  editor: ['core', 'formats', 'host', 'symbols'],
};

function boundary([folder, allowed]) {
  const patterns = Object.keys(MAY_IMPORT)
    .filter((other) => other !== folder && !allowed.includes(other))
    .map((other) => ({ regex: `^(\\.\\./)+${other}/`, message: `src/${folder} may not import src/${other}.` }));
  if (folder !== 'editor') patterns.push({ regex: '^vscode$', message: 'Only src/editor may import vscode.' });
  if (folder === 'core') patterns.push({ regex: '^(?!\\.|zod$)', message: 'src/core is pure: no I/O.' });
  return { files: [`src/${folder}/**`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
}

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
  Object.entries(MAY_IMPORT).map(boundary),
);
