import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import typescript from 'typescript-eslint';

export default defineConfig(
  { ignores: ['dist', 'playground', 'test-results'] },
  js.configs.recommended,
  {
    files: ['{src,webviews,examples,scripts,bench,bin}/**/*.{ts,tsx,js}'],
    ignores: ['src/learn/kernels/assembly/**'],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      eqeqeq: 'error',
      // The type checker knows each runtime's globals.
      'no-undef': 'off',
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
      '@typescript-eslint/switch-exhaustiveness-check': [
        'error',
        { considerDefaultExhaustiveForUnions: true },
      ],
    },
  },
  {
    // Numeric loops index typed arrays within known bounds, where a check per read is only noise.
    files: ['src/learn/**', 'src/training/**', 'src/monitoring/**'],
    rules: { '@typescript-eslint/no-non-null-assertion': 'off' },
  },
  {
    // Tests carry no types, and AssemblyScript's are checked by its own compiler.
    files: ['test/**/*.ts', 'src/learn/kernels/assembly/**/*.ts', '*.config.ts'],
    extends: [typescript.configs.recommended],
    rules: { '@typescript-eslint/no-explicit-any': 'off' },
  },
);
