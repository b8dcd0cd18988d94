import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** Each folder of lib/ may import only from those after it. */
const LAYERS = [
  'cli',
  'report',
  'run',
  'mpi',
  'checkpoint',
  'flows',
  'methods',
  'models',
  'mesh',
  'io',
  'native',
  'case',
];

/**
 * @param {string[]} files
 * @param {string[]} above
 */
function forbid(files, above, allowTypeImports = false) {
  const pattern = {
    regex: `^(\\.\\.?/)+(${above.join('|')})/`,
    message: LAYERS.join(' → '),
    allowTypeImports,
  };
  return { files, rules: { '@typescript-eslint/no-restricted-imports': ['error', { patterns: [pattern] }] } };
}

const layering = [
  ...LAYERS.slice(1).map((layer, index) => forbid([`lib/${layer}/**`], LAYERS.slice(0, index + 1))),
  // The loose files are below them all, but for the two entries. A result names the type of its case.
  { ...forbid(['lib/*.ts'], LAYERS, true), ignores: ['lib/index.ts', 'lib/cli.ts'] },
];

export default defineConfig(
  { ignores: ['dist', 'build', 'build-*', 'prebuilds'] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['lib/**/*.ts'],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: { '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }] },
  },
  layering,
);
