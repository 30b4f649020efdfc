import { existsSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { GrowingCurves } from '../../src/tracking/growing-curves.ts';
import { writeMetrics } from '../../src/tracking/metrics.ts';
import { findRun, setRunLifecycle } from '../../src/tracking/runs.ts';
import { bestRun, recentRuns, runSources } from '../../src/tracking/scoped-runs.ts';
import { TrackingStore } from '../../src/tracking/tracking-store.ts';
import { scratchFolder } from '../support/folders.ts';

function openStore(folder = scratchFolder()) {
  const tracking = TrackingStore.open(folder);
  onTestFinished(() => tracking[Symbol.dispose]());
  return tracking;
}

describe('the runs of a script', () => {
  const scope = { sources: ['train.py'] };
  const names = (runs: { name: string }[]) => runs.map(({ name }) => name);

  function withRuns() {
    const tracking = openStore();
    function add(
      name: string,
      value: number,
      { source = 'train.py', status = 'FINISHED', ...rest }: any = {},
    ) {
      const tags = source ? { 'mlflow.source.name': source } : {};
      const metrics = ['val_loss', 'auc'].map((key) => ({ key, value }));
      const id = tracking.startRun({ experimentId: '0', name, tags, metrics, ...rest });
      if (status !== 'RUNNING') tracking.endRun(id, status);
      return id;
    }
    return { database: tracking.database, add };
  }

  test("are not another script's, a model's or deleted ones", () => {
    const { database, add } = withRuns();
    add('ours', 1);
    add('other', 1, { source: 'other.py' });
    add('unsigned', 1, { source: null });
    add('built in', 1, { tags: { 'medallion.model': 'price' } });
    setRunLifecycle(database, [add('gone', 1, { source: 'gone.py' })], 'deleted');

    expect(new Set(runSources(database))).toEqual(new Set(['train.py', 'other.py', null]));
    expect(names(recentRuns(database, scope))).toEqual(['ours']);
    expect(names(recentRuns(database, { sources: [null] }))).toEqual(['unsigned']);
    expect(names(recentRuns(database, { model: 'price' }))).toEqual(['built in']);
    expect(recentRuns(database, scope, 'f1')).toEqual([]);
  });

  test('keep their parent in view, however many are nested', () => {
    const { database, add } = withRuns();
    const parentRunId = add('search', 1);
    for (let trial = 1; trial <= 40; trial++) add(`trial ${trial}`, 1, { parentRunId });
    const found = names(recentRuns(database, scope));
    expect([found[0], found.at(-1), found.length]).toEqual(['trial 40', 'search', 31]);
  });

  test('are ranked only on finite values of finished runs', () => {
    const { database, add } = withRuns();
    for (const value of [NaN, Infinity, -Infinity]) add(String(value), value);
    add('under way', 0, { status: 'RUNNING' });
    add('failed', 9, { status: 'FAILED' });
    expect(bestRun(database, scope, 'val_loss')).toBeNull();

    add('low', 1);
    add('high', 2);
    add('other', 3, { source: 'other.py' });
    expect(bestRun(database, scope, 'val_loss')?.name).toBe('low');
    expect(bestRun(database, scope, 'auc')?.name).toBe('high');
  });

  test('are looked for without writing to the project', () => {
    const folder = scratchFolder();
    expect(runSources(openStore(folder).database)).toEqual([]);
    expect(existsSync(path.join(folder, '.medallion'))).toBe(false);
  });
});

describe('a curve that is followed as it grows', () => {
  function follow() {
    const tracking = openStore();
    const { database } = tracking;
    const run_id = tracking.startRun({ experimentId: '0', name: 'run' });
    const curves = new GrowingCurves();
    return {
      end: () => tracking.endRun(run_id, 'FINISHED'),
      /** Logs `[timestamp, step, value]`s, and reads. */
      log(points: number[][], most = 100) {
        const metrics = points.map(([timestamp, step, value]) => ({
          key: 'k',
          timestamp,
          step,
          value,
        }));
        database.transaction(() => writeMetrics(database, findRun(database, run_id)!.id, metrics));
        const { count, points: read } = curves.read(database, { run_id, key: 'k' }, most);
        return { count, points: read.map(({ step, value }) => [step, value]) };
      },
    };
  }

  test('keeps its spikes, faults, ends and sparse steps', () => {
    const { log } = follow();
    const odd = new Map([
      [777, 50],
      [9001, -50],
      [15_000, NaN],
    ]);
    for (let batch = 0; batch < 20; batch++) {
      const steps = Array.from({ length: 1000 }, (_, index) => 1000 * batch + index);
      log(steps.map((step) => [Math.floor(step / 300), step, odd.get(step) ?? Math.sin(step)]));
    }
    const { count, points } = log([
      [100, 500_000, 0.5],
      [101, 1_000_000, 0.25],
    ]);
    expect(count).toBe(20_002);
    expect(points.length).toBeLessThanOrEqual(100);
    expect(points).toEqual(
      expect.arrayContaining([[0, 0], ...odd, [500_000, 0.5], [1_000_000, 0.25]]),
    );
  });

  test('numbers points that were logged with no step, until one has a step', () => {
    const { log } = follow();
    log([
      [1, 0, 5],
      [2, 0, 4],
    ]);
    expect(log([[3, 0, 3]]).points).toEqual([
      [0, 5],
      [1, 4],
      [2, 3],
    ]);
    expect(log([[4, 9, 2]]).points).toEqual([
      [0, 5],
      [0, 4],
      [0, 3],
      [9, 2],
    ]);
  });

  test('has points with an old timestamp by the time the run ends', () => {
    const { log, end } = follow();
    log([
      [10, 1, 1],
      [20, 2, 2],
    ]);
    log([[5, 0, 0]]);
    end();
    expect(log([])).toEqual({
      count: 3,
      points: [
        [0, 0],
        [1, 1],
        [2, 2],
      ],
    });
  });
});
