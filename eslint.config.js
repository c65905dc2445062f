import js from '@eslint/js';
import { createNodeResolver, importX } from 'eslint-plugin-import-x';
import { defineConfig } from 'eslint/config';
import ts from 'typescript-eslint';

const source = ['{agent,codec,deploy,host,manager,mibs}/**/*.{ts,tsx}'];

export default defineConfig(
  { ignores: ['dist', 'out', '**/generated'] },
  js.configs.recommended,
  ts.configs.strict,
  {
    rules: {
      eqeqeq: 'error',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
    },
  },
  {
    files: source,
    languageOptions: { parserOptions: { project: './tsconfig.json', tsconfigRootDir: import.meta.dirname } },
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts', '.tsx'],
      'import-x/resolver-next': [createNodeResolver({ extensions: ['.ts', '.tsx', '.js'] })],
    },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-misused-promises': 'error',
      '@typescript-eslint/no-unsafe-member-access': 'error',
      '@typescript-eslint/no-unsafe-return': 'error',
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      // codec <-- host <-- mibs <-- agent, manager. Agent and manager meet only as bytes on a link.
      'import-x/no-restricted-paths': [
        'error',
        {
          zones: [
            { target: './codec', from: ['./host', './mibs', './agent', './manager', './deploy', './test'] },
            { target: './host', from: ['./mibs', './agent', './manager', './deploy', './test'] },
            { target: './mibs', from: ['./agent', './manager', './deploy', './test'] },
            { target: './agent', from: ['./manager', './deploy', './test'] },
            { target: './manager', from: ['./agent', './deploy', './test'] },
          ],
        },
      ],
    },
  },
  {
    // The codec runs in a browser and does no I/O.
    files: ['codec/**/*.ts'],
    rules: {
      'import-x/no-nodejs-modules': 'error',
      'no-restricted-globals': ['error', 'Buffer', 'process', 'setTimeout', 'setInterval', 'performance', 'fetch'],
    },
  },
  { files: ['test/**'], rules: { '@typescript-eslint/no-non-null-assertion': 'off' } },
);
