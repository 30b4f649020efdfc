import { describe, expect, it } from 'vitest';
import { openProject } from '../support/projects.ts';

const learnersOf = (...lines: string[]) =>
  openProject({
    'medallion.yaml': [
      'name: test',
      'tables: { gold.rows: { sql: SELECT 1 } }',
      'models:',
      '  m:',
      '    table: gold.rows',
      '    task: regression',
      '    target: y',
      '    learners:',
      ...lines.map((line) => `      ${line}`),
    ].join('\n'),
  }).models.get('m').learners;

describe('learners in medallion.yaml', () => {
  it('take values, lists and ranges, under their own name or another', () => {
    expect(
      learnersOf(
        'linear:',
        'deep: { use: random_forest, max_depth: [4, null], n_estimators: { min: 1, max: 9 } }',
      ),
    ).toEqual([
      { name: 'linear', kind: 'linear', settings: {} },
      {
        name: 'deep',
        kind: 'random_forest',
        settings: {
          max_depth: [4, null],
          n_estimators: { min: 1, max: 9, log: false, integer: true },
        },
      },
    ]);
  });

  it('take any parameters for a Python class', () => {
    const line =
      'net: { use: "python:redes.Própria", sizes: [[8, 4]], shuffle: false, C: { min: 1, max: 9 } }';
    expect(learnersOf(line)).toEqual([
      {
        name: 'net',
        kind: 'python:redes.Própria',
        settings: { sizes: [[8, 4]], shuffle: false, C: { min: 1, max: 9, log: false } },
      },
    ]);
  });

  it.each([
    ['linear: { l3: 1 }', 'l3', 'Unknown key "l3"'],
    ['random_forest: { learning_rate: 0.1 }', 'learning_rate', 'Unknown key "learning_rate"'],
    ['mine: { use: linear, max_depth: 1 }', 'max_depth', 'Unknown key "max_depth"'],
    ['linear: { l1: -1 }', 'l1', '>=0'],
    ['decision_tree: { max_depth: 2.5 }', 'max_depth', 'whole number'],
    ['decision_tree: { max_depth: [3, 0] }', '0]', '>=1'],
    ['linear: { l1: { min: 2, max: 1 } }', 'max', 'more than "min"'],
    ['linear: { l1: { min: 0, max: 1, log: true } }', 'min', 'start above 0'],
    ['linear: { class_weight: even }', 'class_weight', '"balanced"'],
    ['random_forrest:', 'random_forrest', 'Did you mean "random_forest"?'],
    ['random_forrest: { max_depth: 1 }', 'random_forrest', 'Did you mean "random_forest"?'],
    ['mine: { use: lineal }', 'use', 'Did you mean "linear"?'],
    ['lgbm: { use: "python:lightgbm" }', 'use', 'names no class'],
    ['a: { use: "python:a.B", C: { min: 2, max: 1 } }', 'max', 'more than "min"'],
    ['a: { use: "python:a.B", C: { min: 0.5, max: 2, integer: true } }', 'integer', 'whole'],
    ['a: { use: "python:a.B", C: [] }', 'C', 'cannot be empty'],
    ['a: { use: "python:a.B", C: .inf }', 'C', 'finite'],
    ['big: { use: "spark:lineal" }', 'use', 'Did you mean "spark:linear"?'],
    ['linear: { use: "python:a.B" }', 'use', 'another name'],
    ['linear: { use: random_forest }', 'use', 'another name'],
  ])('refuse %s at its place', (line, place, message) => {
    expect(() => learnersOf(line)).toThrow(
      expect.objectContaining({
        message: expect.stringContaining(message),
        location: expect.objectContaining({ line: 9, column: 7 + line.indexOf(place) }),
      }),
    );
  });
});
