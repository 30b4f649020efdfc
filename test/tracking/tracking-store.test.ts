import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import Database from 'better-sqlite3';
import { beforeAll, describe, expect, test } from 'vitest';
import { compareRuns } from '../../src/tracking/compare.ts';
import { databaseFile } from '../../src/tracking/database.ts';
import { TrackingStore } from '../../src/tracking/tracking-store.ts';
import { scratchFolder } from '../support/folders.ts';

const start = (store, run = {}) =>
  store.startRun({ experimentId: store.experimentId('e'), name: 'run', ...run });

test('reading an empty project writes nothing', () => {
  const folder = scratchFolder();
  using store = TrackingStore.open(folder);
  expect([store.experiments(), store.search({})]).toEqual([[], []]);
  expect(readdirSync(folder)).toEqual([]);
});

test('a run keeps its data, and its latest metric is that of the highest step', () => {
  const folder = scratchFolder();
  using store = TrackingStore.open(folder);
  const id = start(store, { params: { depth: '3' }, inputs: { 'gold.t': 4 } });
  const losses = [3, Infinity, NaN];
  store.log(id, { metrics: losses.map((value, step) => ({ key: 'loss', value, step })).reverse() });
  store.endRun(id, 'FINISHED');

  expect(store.run(id)).toMatchObject({
    status: 'FINISHED',
    params: { depth: '3' },
    metrics: { loss: NaN },
    inputs: { 'gold.t': 4 },
  });
  expect(
    store
      .metricHistory(id)
      .get('loss')
      ?.map(({ value }) => value),
  ).toEqual(losses);
  expect(readFileSync(path.join(folder, '.medallion', '.gitignore'), 'utf8')).toBe('*\n');
});

test('a run is left alone while its owner lives, and is KILLED once nobody holds it', () => {
  const [folder, copy] = [scratchFolder(), scratchFolder()];
  using owner = TrackingStore.open(folder);
  const id = start(owner);
  using onlooker = TrackingStore.open(folder);
  expect(onlooker.run(id).status).toBe('RUNNING');

  cpSync(folder, copy, { recursive: true });
  using ofCopy = TrackingStore.open(copy);
  expect(ofCopy.run(id).status).toBe('KILLED');
  expect(ofCopy.artifactFolder(id).startsWith(copy)).toBe(true);
});

test('a newer database is refused, and a damaged one is named', () => {
  const folder = scratchFolder();
  {
    using store = TrackingStore.open(folder);
    start(store);
  }
  const database = new Database(databaseFile(folder));
  database.pragma('user_version = 99');
  database.close();
  expect(() => TrackingStore.open(folder)).toThrow(/newer Medallion \(format 99/);

  writeFileSync(databaseFile(folder), 'not a database'.repeat(100));
  expect(() => TrackingStore.open(folder)).toThrow(/medallion\.db is damaged/);
});

describe('search', () => {
  const store = TrackingStore.open(scratchFolder());
  const names = (search) =>
    store
      .search(search)
      .map(({ name }) => name)
      .join('');
  let parent;

  beforeAll(() => {
    const rmse = (value) => [{ key: 'rmse', value }];
    parent = start(store, { name: 'a', metrics: rmse(2), params: { city: 'São Paulo' } });
    start(store, {
      name: 'b',
      metrics: rmse(10),
      params: { 'max depth': '8' },
      parentRunId: parent,
    });
    start(store, { name: 'c', metrics: rmse(NaN), tags: { 'my.tag': "x' OR 1=1 --" } });
    store.endRun(start(store, { name: 'd', params: { city: 'Roma' } }), 'FAILED');
    return () => store[Symbol.dispose]();
  });

  test.each([
    ['metrics.rmse < 5', 'a'],
    ['metric.rmse >= 2 and metrics.rmse <= 1e1', 'ba'],
    ['metrics.rmse != 2', 'cb'],
    ["params.`max depth` = '8'", 'b'],
    ["params.city != 'Roma'", 'a'],
    ["params.city LIKE 'são%'", ''],
    ["params.city ILIKE 'SÃO%'", 'a'],
    ['params.city IS NULL', 'cb'],
    [`tags.my.tag = "x' OR 1=1 --"`, 'c'],
    ["status = 'FAILED' AND attributes.start_time > 0", 'd'],
    ["run_id NOT IN ('x', 'y')", 'dcba'],
  ])('%s', (filter, expected) => expect(names({ filter })).toBe(expected));

  test.each([
    ["metrics.rmse < 1 OR status = 'FAILED'", /Expected AND at "OR/],
    ["metrics.rmse < '1'", /Expected a number/],
    ['params.depth > 3', /cannot be compared with >/],
    ['rmse < 1', /Write metrics\.rmse/],
    ['metrix.rmse < 1', /Did you mean "metrics"/],
  ])('%s is refused', (filter, message) => expect(() => names({ filter })).toThrow(message));

  test('NaN and then missing metrics sort last both ways, as in MLflow', () => {
    expect(names({ order_by: ['metrics.rmse'] })).toBe('abcd');
    expect(names({ order_by: ['metrics.rmse DESC'] })).toBe('bacd');
  });

  test('runs nest', () => {
    expect([names({ parent }), names({ parent: null })]).toEqual(['b', 'dca']);
  });

  test('a comparison lists only what differs', () => {
    const [b, a] = store.search({ filter: 'metrics.rmse > 0' });
    expect(compareRuns([a, a]).differences).toEqual([]);
    expect(compareRuns([a, b]).differences).toEqual([
      { kind: 'params', key: 'city', values: ['São Paulo', null] },
      { kind: 'params', key: 'max depth', values: [null, '8'] },
      { kind: 'metrics', key: 'rmse', values: [2, 10] },
    ]);
  });
});
