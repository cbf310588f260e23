import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';
import { boundaries } from './packages/tooling/src/boundaries.js';

export default defineConfig(
  { ignores: ['**/dist/', '**/.turbo/', '**/.braid/', '**/generated/'] },
  js.configs.recommended,
  ts.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    plugins: { braid: { rules: { boundaries } } },
    rules: {
      'braid/boundaries': 'error',
      eqeqeq: ['error', 'always', { null: 'ignore' }],
      '@typescript-eslint/consistent-type-imports': 'error',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
    },
  },
  {
    files: ['**/src/**/*.ts'],
    languageOptions: { parserOptions: { project: './tsconfig.json', tsconfigRootDir: import.meta.dirname } },
    rules: {
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/switch-exhaustiveness-check': ['error', { considerDefaultExhaustiveForUnions: true }],
    },
  },
  {
    files: ['**/src/**/*.ts'],
    ignores: ['**/src/testing/**'],
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector:
            "CallExpression[callee.name='fetch']:not(:has(Property[key.name='redirect'][value.value='manual']))",
          message:
            "Pass redirect: 'manual'. A redirect leads to a host that nobody configured, and with 'error' Node 20 can lose the timeout to a garbage collection (nodejs/undici#4627).",
        },
      ],
    },
  },
);
