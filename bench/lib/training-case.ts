import { createHash } from 'node:crypto';
import { existsSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { stringify } from 'yaml';
import { DeltaTable } from '../../src/lakehouse/delta/table.ts';
import { writeTable } from '../../src/lakehouse/delta/write.ts';
import { Session, openDatabase } from '../../src/lakehouse/duckdb.ts';
import { STATE_FOLDER } from '../../src/core/environment.ts';
import { PROJECT_FILE } from '../../src/protocol/project.ts';
import type { Metrics } from '../../src/protocol/runs.ts';
import type { TrainingResult } from '../../src/protocol/training.ts';
import { type Measurement, benchFolder, measureMedallion, measurePython } from './measure.ts';

/** Both sides learn `target` from the same Parquet files, and test on the same rows. */
export interface TrainingCase {
  table: string;
  task: 'regression' | 'classification';
  /** Rows are dealt into fifths by their column `fifth`. This one is tested on. */
  fifth: number;
  /** Under Medallion's names, which the peer's script translates. */
  params: Record<string, unknown>;
  search?: { trials: number; folds: number };
}

export type Peer = 'lightgbm' | 'xgboost' | 'sklearn' | 'optuna';

/** The folder of a Delta table with the query's rows, which is written only once. */
export async function benchTable(name: string, query: string): Promise<string> {
  const digest = createHash('sha256').update(query).digest('hex').slice(0, 8);
  const folder = benchFolder('training', `${name}-${digest}`);
  if (existsSync(path.join(folder, '_delta_log'))) return folder;
  // The peers read every file in the folder, so none may be left from an interrupted write.
  rmSync(folder, { recursive: true });
  const database = await openDatabase();
  {
    using session = await Session.open(database);
    const dealt = `SELECT *, (hash(row_number() OVER ()) % 5)::TINYINT AS fifth FROM (${query})`;
    await writeTable(session, new DeltaTable(folder), dealt, { mode: 'overwrite' });
  }
  database.closeSync();
  return folder;
}

/** The whole `medallion train` command, in a project with no runs yet. */
export function trainOurs(
  learner: string,
  { table, task, fifth, params, search }: TrainingCase,
): Measurement & { metrics: Metrics; runs: number } {
  const project = benchFolder('training', 'project');
  rmSync(path.join(project, STATE_FOLDER), { recursive: true, force: true });
  const model = {
    table: 'gold.rows',
    task,
    target: 'target',
    exclude: ['fifth'],
    split: { test_where: `fifth = ${fifth}` },
    learners: { [learner]: params },
    search,
  };
  const settings = { name: 'bench', tables: { 'gold.rows': { delta: table } }, models: { model } };
  writeFileSync(path.join(project, PROJECT_FILE), stringify(settings));
  const measured = measureMedallion(project, 'train', 'model');
  const { best, runs } = JSON.parse(measured.stdout) as TrainingResult;
  return { ...measured, metrics: best.metrics, runs: runs.length };
}

/** The peer's whole script. */
export function trainPeer(peer: Peer, problem: TrainingCase): Measurement & { metrics: Metrics } {
  const measured = measurePython('train.py', peer, JSON.stringify(problem));
  return { ...measured, metrics: JSON.parse(measured.stdout) as Metrics };
}
