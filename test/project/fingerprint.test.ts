import { expect, test } from 'vitest';
import { digestOf } from '../../src/core/digest.ts';
import { fingerprinted, TABLE_RULES } from '../../src/project/fingerprint.ts';
import { sourceOptions } from '../../src/project/source-schema.ts';
import { recipeOf } from '../../src/registry/train-version.ts';
import { openProject } from '../support/projects.ts';

const RELEASED_KEYS = `name: fingerprints
tables:
  silver.bare: { sql: SELECT 1 }
  silver.full:
    partition_by: [month]
    kmeans: { zone: { centres_from: silver.a.b, seed: 1, k: 3, columns: [x, y] }, age: { columns: age } }
    expect: [{ on_fail: drop, name: positive, check: x > 0 }, { check: y > 0 }]
    timestamp: at
    key: [id]
    engine: local
    sql: SELECT 1
    description: Every key.
models:
  bare: { table: silver.bare, task: regression, target: y }
  full:
    serve:
    monitor: { period: month }
    score: { bands: true }
    promote: auto
    validate: { where: month = 3 }
    gates: [auc > 0.7]
    search: { seed: 1, max_seconds: 9, folds: 3, trials: 5, method: tpe }
    learners:
      mine: { use: 'python:a.B', depth: { min: 1, max: 3 } }
      gradient_boosting: { l2: [0, 1], n_estimators: { max: 9, min: 3 } }
      linear:
    baseline: guess
    tolerance: 1
    metric: ks
    split: { seed: 1, stratify: false, time: at, test_where: month = 2 }
    exclude: [z]
    features: [x]
    key: [id]
    positive: 1
    target: y
    task: classification
    lookups: [{ prefix: p_, features: [x], as_of: at, on: [id], table: silver.full }, { table: silver.full }]
    where: month < 3
    table: silver.full
    description: Every key.
  shared: { table: silver.bare, task: regression, target: y, split: { test: 0.3 } }
`;

test('every key of release 0.1.0 gives the fingerprint that it gave then', () => {
  const project = openProject({ 'medallion.yaml': RELEASED_KEYS });
  expect(
    Object.fromEntries([
      ...[...project.tables].map(([name, spec]) => [
        name,
        digestOf(fingerprinted(spec, TABLE_RULES)),
      ]),
      ...[...project.models].map(([name, spec]) => [name, recipeOf(spec, project)]),
    ]),
  ).toEqual({
    'silver.bare': '341930e3749fe5e3e24eb98b2bebb0a0',
    'silver.full': '126565d05973de3869b6a2090d061112',
    bare: '582a849ac0bbe8084562dbae8f74db43',
    full: '059fde3781dbd478a28e3cbbebb56628',
    shared: '38cc661ca4f44bfd0a05d6a5cb61a4e6',
  });
});

test('no source option has a default, which would load every source again', () => {
  expect(sourceOptions.parse({})).toEqual({});
});

function recipeWith(settings: string) {
  const model = `{ table: gold.a, task: classification, target: y, ${settings} }`;
  const project = openProject({ 'medallion.yaml': `name: a\ntables: {}\nmodels: { m: ${model} }` });
  return recipeOf(project.models.get('m'), project);
}

test.for([
  ['split: { time: day, gap: 0 }', false],
  ['split: { time: day }, calibrate: false, refit: false', false],
  ['split: { time: day }, accept: [{ finding: uncalibrated, reason: We only rank. }]', false],
  ['split: { time: day, gap: 7 }', true],
  ['split: { time: day, group: shop }', true],
  ['split: { time: day }, calibrate: true', true],
  ['split: { time: day }, refit: true', true],
  ['split: { time: day }, threshold: f1', true],
])('%s: retrains is %s', ([settings, retrains]) => {
  expect(recipeWith(settings) !== recipeWith('split: { time: day }')).toBe(retrains);
});
