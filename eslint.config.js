import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** Each layer may import only from those after it. */
const LAYERS = ['cli', 'run', 'flows', 'methods', 'models', 'native'];

const layering = LAYERS.slice(1).map((layer, index) => ({
  files: [`lib/${layer}/**`],
  rules: {
    'no-restricted-imports': [
      'error',
      {
        patterns: [
          { group: LAYERS.slice(0, index + 1).map((above) => `**/${above}/*`), message: LAYERS.join(' → ') },
        ],
      },
    ],
  },
}));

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
