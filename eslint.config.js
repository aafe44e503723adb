import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

const BASE = ['support', 'calendar', 'roster'];
const KIT = [...BASE, 'formats', 'source', 'config'];
const STAGES = ['shape', 'check', 'guard', 'deliver'];
const FLOW = [...KIT, ...STAGES, 'run'];

/** Each folder of src/, and the folders that it may import. docs/architecture.md gives the reasons. */
const MAY_IMPORT = {
  support: [],
  calendar: ['support'],
  roster: ['support', 'calendar'],
  formats: [...BASE, 'source'],
  source: BASE,
  config: [...BASE, 'source'],
  ...Object.fromEntries(STAGES.map((stage) => [stage, KIT])),
  run: FLOW,
  web: FLOW,
  daemon: [...FLOW, 'web'],
  sandbox: KIT,
  cli: [...FLOW, 'web', 'daemon', 'sandbox', 'connectors'],
};

function importsOnly(files, allowed) {
  const forbidden = [...Object.keys(MAY_IMPORT), 'connectors'].filter((folder) => !allowed.includes(folder));
  const regex = `^(\\.\\./)+(src/)?(${forbidden.join('|')})/`;
  const message = 'Imports point one way: see docs/architecture.md.';
  return { files: [files], rules: { 'no-restricted-imports': ['error', { patterns: [{ regex, message }] }] } };
}

export default defineConfig(
  { ignores: ['dist', 'connector-demo'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    files: ['src/**/*.ts', 'connectors/**/*.ts', 'bench/**/*.ts', 'scripts/**/*.ts'],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-misused-promises': 'error',
    },
  },
  Object.entries(MAY_IMPORT).map(([folder, allowed]) => importsOnly(`src/${folder}/**`, [folder, ...allowed])),
  importsOnly('connectors/**', [...BASE, 'formats', 'source']),
);
