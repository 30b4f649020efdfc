import path from 'node:path';
import Database from 'better-sqlite3';
import { seededRandom } from '../../src/core/random.ts';
import type { Entry, MlflowMetric, MlflowRun } from '../../src/tracking/entities.ts';
import { insertRun } from '../../src/tracking/runs.ts';
import { TrackingStore } from '../../src/tracking/tracking-store.ts';

/** The same synthetic runs for both servers, written straight into their databases. */

const START = 1_700_000_000_000;
const KEYS = Array.from({ length: 10 }, (_, index) => index);

export const runIdOf = (index: number): string => index.toString(16).padStart(32, '0');

export const pointAt = (key: string, step: number): MlflowMetric => ({
  key,
  step,
  value: Math.exp(-step / 30_000) + Math.sin(step) / 50,
  timestamp: START + step,
});

/** Each has ten params, ten metrics and five tags. The first also has a long curve, `loss`. */
export function syntheticRuns(count: number, points: number): MlflowRun[] {
  const random = seededRandom(1);
  const entries = (prefix: string, keys: number[]): Entry[] =>
    keys.map((key) => ({ key: `${prefix}${key}`, value: String(Math.floor(4 * random())) }));
  const curve = Array.from({ length: points }, (_, step) => pointAt('loss', step));
  return Array.from({ length: count }, (_, index) => ({
    info: {
      run_id: runIdOf(index),
      run_name: `run ${index}`,
      experiment_id: '0',
      user_id: 'bench',
      status: 'FINISHED',
      start_time: START + index,
      lifecycle_stage: 'active',
    },
    data: {
      params: entries('p', KEYS),
      tags: [...entries('t', KEYS.slice(0, 4)), { key: 'mlflow.runName', value: `run ${index}` }],
      metrics: KEYS.map((key): MlflowMetric => ({
        ...pointAt(`m${key}`, 0),
        value: random(),
      })).concat(index === 0 ? curve : []),
    },
  }));
}

export function seedMedallion(project: string, runs: MlflowRun[]): void {
  using tracking = TrackingStore.open(project);
  tracking.database.transaction(() => runs.forEach((run) => insertRun(tracking.database, run)));
}

/** `mlflow server` must have made the tables. */
export function seedMlflow(folder: string, runs: MlflowRun[]): void {
  const database = new Database(path.join(folder, 'mlflow.db'));
  const insert = (table: string, columns: string): Database.Statement =>
    database.prepare(`REPLACE INTO ${table} (${columns}) VALUES (${columns.replace(/\w+/g, '?')})`);
  const run = insert(
    'runs',
    'run_uuid, name, user_id, status, start_time, lifecycle_stage, artifact_uri, experiment_id',
  );
  const param = insert('params', 'run_uuid, key, value');
  const tag = insert('tags', 'run_uuid, key, value');
  const pointColumns = 'run_uuid, key, value, timestamp, step, is_nan';
  const pointTables = [insert('metrics', pointColumns), insert('latest_metrics', pointColumns)];

  database.transaction(() => {
    for (const { info, data } of runs) {
      const { run_id: id, run_name, user_id, status, start_time } = info;
      const artifacts = `mlflow-artifacts:/0/${id}/artifacts`;
      run.run(id, run_name, user_id, status, start_time, 'active', artifacts, 0);
      for (const { key, value } of data.params ?? []) param.run(id, key, value);
      for (const { key, value } of data.tags ?? []) tag.run(id, key, value);
      for (const { key, value, timestamp, step } of data.metrics ?? []) {
        for (const table of pointTables) table.run(id, key, value, timestamp, step, 0);
      }
    }
  })();
  database.close();
}
