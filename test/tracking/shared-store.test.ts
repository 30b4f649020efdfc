import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { setExperimentLifecycle } from '../../src/tracking/experiments.ts';
import { historyPage } from '../../src/tracking/metric-history.ts';
import { getRun } from '../../src/tracking/read-runs.ts';
import { insertRun, setRunLifecycle, updateRun } from '../../src/tracking/runs.ts';
import { TrackingStore } from '../../src/tracking/tracking-store.ts';
import { scratchFolder } from '../support/folders.ts';

const store = TrackingStore.open(scratchFolder());
const { database } = store;
afterAll(() => store[Symbol.dispose]());

function experiment(name) {
  const experimentId = store.experimentId(name);
  return {
    experimentId,
    start: (name, run = {}) => store.startRun({ experimentId, name, ...run }),
    names: (search = {}) =>
      store
        .search({ experiment_id: experimentId, ...search })
        .map((run) => run.name)
        .join(''),
  };
}

const curve = (...values) => ({
  metrics: values.map((value, step) => ({ key: 'm', value, step })),
});

test("runs order by a metric's last, least or greatest value, and no infinity comes first", () => {
  const { start, names } = experiment('curves');
  start('a', curve(9, 1, 5));
  start('b', curve(4, 3, 2));
  start('c', curve(6, NaN, -Infinity));
  start('d', curve(Infinity));
  const orders = ['metrics.m', 'metrics.m DESC', 'min(metrics.m)', 'MAX(metrics.m) DESC'];
  expect(orders.map((order) => names({ order_by: [order] }))).toEqual([
    'bacd',
    'abdc',
    'abcd',
    'acbd',
  ]);
  expect(names({ filter: 'min(metrics.m) < 2' })).toBe('a');
  expect(names({ order_by: ['min(metrics.m)'], offset: 1, limit: 2 })).toBe('bc');
});

test('params sort as numbers, ahead of text', () => {
  const { start, names } = experiment('params');
  for (const [name, p] of Object.entries({
    a: '10',
    b: '9',
    c: '1e-3',
    d: '2 layers',
    e: 'None',
  })) {
    start(name, { params: { p } });
  }
  start('f');
  expect(names({ order_by: ['params.p'] })).toBe('cbadef');
  expect(names({ order_by: ['params.p DESC'] })).toBe('abcedf');
});

test('every double comes back exactly, and a summary does not depend on how points arrive', () => {
  const { start } = experiment('doubles');
  const points = fc.uniqueArray(fc.tuple(fc.nat(50), fc.double({ min: -1e308, max: 1e308 })), {
    minLength: 1,
    selector: ([step]) => step,
  });
  const property = fc.property(points, fc.nat(9), (pairs, cut) => {
    const metrics = pairs.map(([step, value]) => ({ key: 'm', step, value: value + 0 }));
    const id = start('run', { metrics: metrics.slice(0, cut) });
    store.log(id, { metrics: metrics.slice(cut) });

    const values = metrics.toSorted((a, b) => a.step - b.step).map(({ value }) => value);
    expect(
      store
        .metricHistory(id)
        .get('m')!
        .map(({ value }) => value),
    ).toEqual(values);
    expect(store.run(id).metrics.m).toBe(values.at(-1));
    const finite = values.filter(Number.isFinite);
    if (finite.length === 0) return;
    const filter = `min(metrics.m) = ${Math.min(...finite)} AND max(metrics.m) = ${Math.max(...finite)}`;
    expect(store.search({ run_id: id, filter })).toHaveLength(1);
  });
  fc.assert(property, { seed: 6, numRuns: 200 });
});

test('pages of a long history hold every point once, even points that differ only in value', () => {
  const values = Array.from({ length: 2600 }, (_, index) => index);
  const metrics = [NaN, ...values].map((value) => ({ key: 'm', value }));
  const id = experiment('long').start('a', { metrics });
  const pages: unknown[][] = [];
  let page_token;
  do {
    const page = historyPage(database, id, 'm', { max_results: 1001, page_token });
    pages.push(JSON.parse(`[${[...page.pieces]}]`).map(({ value }) => value));
    page_token = page.next_page_token;
  } while (page_token);
  expect(pages.map(({ length }) => length)).toEqual([1001, 1001, 599]);
  expect(pages.flat()).toEqual([0, 'NaN', ...values.slice(1)]);
});

test('a deleted run is hidden, and its children move up until it is restored', () => {
  const { start, names } = experiment('deleting');
  const parent = start('p');
  start('c', { parentRunId: parent });
  setRunLifecycle(database, [parent], 'deleted');
  expect([names({ parent: null }), names({ view: 'DELETED_ONLY' })]).toEqual(['c', 'p']);
  // Training must not fail because somebody tidied up meanwhile.
  store.endRun(parent, 'FINISHED');

  setRunLifecycle(database, [parent], 'active');
  updateRun(database, parent, { run_name: 'q' });
  expect(names({ parent: null })).toBe('q');
});

test('training brings a deleted experiment back, without its old runs', () => {
  const old = experiment('revived');
  old.start('a');
  setExperimentLifecycle(database, old.experimentId, 'deleted');
  expect(store.experiments().map(({ name }) => name)).not.toContain('revived');
  experiment('revived').start('b');
  expect(old.names()).toBe('b');
});

test("a run in MLflow's shape is inserted whole, once, with its id, times and table versions", () => {
  const id = experiment('copied').start('a', { ...curve(Infinity), inputs: { 'gold.t': 0 } });
  using other = TrackingStore.open(scratchFolder());
  const run = getRun(database, id);
  const copy = { ...run, info: { ...run.info, experiment_id: '0', artifact_uri: undefined } };
  expect([insertRun(other.database, copy), insertRun(other.database, copy)]).toEqual([true, false]);
  expect(other.run(id)).toEqual({ ...store.run(id), experiment_id: '0' });
  expect(other.run(id).inputs).toEqual({ 'gold.t': 0 });
  expect(() => insertRun(database, { ...copy, info: { ...copy.info, run_id: '..' } })).toThrow(
    'run_id',
  );
});
