import { randomUUID } from 'node:crypto';
import { rmSync } from 'node:fs';
import path from 'node:path';
import { MedallionError } from '../core/errors.ts';
import { STATE_FOLDER } from '../protocol/project.ts';
import { RUN_TAGS, type Experiment, type MetricPoint, type Run } from '../protocol/runs.ts';
import type { TableVersions } from '../protocol/tables.ts';
import { ownersFolder, StateDatabase } from './database.ts';
import { holdLock, isLockHeld } from './process-lock.ts';
import { PARENT_TAG, searchRuns, type RunSearch } from './run-search.ts';

export interface RunData {
  params?: Record<string, string>;
  tags?: Record<string, string>;
  metrics?: { key: string; value: number; step?: number }[];
}

export interface NewRun extends RunData {
  experimentId: string;
  name: string;
  parentRunId?: string;
  inputs?: TableVersions;
}

export type EndStatus = 'FINISHED' | 'FAILED' | 'KILLED';

/** Experiments, runs and their artifacts. */
export class TrackingStore implements Disposable {
  readonly database: StateDatabase;
  readonly #projectFolder: string;
  readonly #owner = randomUUID();
  #ownerLock: Disposable | undefined;

  private constructor(projectFolder: string) {
    this.#projectFolder = projectFolder;
    this.database = new StateDatabase(projectFolder);
  }

  static open(projectFolder: string): TrackingStore {
    const store = new TrackingStore(projectFolder);
    store.endAbandonedRuns();
    return store;
  }

  experiments(): Experiment[] {
    return this.database.all<Experiment>(
      `SELECT CAST(id AS TEXT) AS experiment_id, name,
              (SELECT count(*) FROM runs WHERE runs.experiment_id = experiments.id) AS runs
       FROM experiments ORDER BY name`,
    );
  }

  /** The id of the experiment with this name, which is created if need be. */
  experimentId(name: string): string {
    return this.database.transaction(() => {
      const insert = 'INSERT INTO experiments (name, created_at) VALUES (?, ?)';
      const [found] = this.database.all<{ id: number }>(
        'SELECT id FROM experiments WHERE name = ?',
        name,
      );
      return String(found?.id ?? this.database.run(insert, name, Date.now()).lastInsertRowid);
    });
  }

  /** Starts a run that belongs to this process, and so ends as KILLED if the process dies. */
  startRun({ experimentId, name, parentRunId, inputs = {}, ...data }: NewRun): string {
    const runId = randomUUID().replaceAll('-', '');
    this.#ownerLock ??= holdLock(this.#lockFile(this.#owner));
    this.database.transaction(() => {
      const { lastInsertRowid: run } = this.database.run(
        `INSERT INTO runs (run_id, experiment_id, name, status, start_time, owner)
         VALUES (?, ?, ?, 'RUNNING', ?, ?)`,
        ...[runId, experimentId, name, Date.now(), this.#owner],
      );
      this.#put('table_inputs', run, inputs);
      if (parentRunId) this.#put('tags', run, { [PARENT_TAG]: parentRunId });
      this.log(runId, data);
    });
    return runId;
  }

  log(runId: string, { params = {}, tags = {}, metrics = [] }: RunData): void {
    this.database.transaction(() => {
      const run = this.#rowId(runId);
      const now = Date.now();
      this.#put('params', run, params);
      this.#put('tags', run, tags);
      for (const { key, value, step = 0 } of metrics) {
        const isNan = Number.isNaN(value);
        const point = [run, key, step, now, isNan ? 0 : value, Number(isNan)];
        this.database.run('INSERT OR IGNORE INTO metrics VALUES (?, ?, ?, ?, ?, ?)', ...point);
        // As in MLflow, the latest point is the greatest by step, then time, then value.
        this.database.run(
          `INSERT INTO latest_metrics VALUES (?, ?, ?, ?, ?, ?) ON CONFLICT DO UPDATE
           SET (step, timestamp, value, is_nan) =
               (excluded.step, excluded.timestamp, excluded.value, excluded.is_nan)
           WHERE (excluded.step, excluded.timestamp, excluded.value) > (step, timestamp, value)`,
          ...point,
        );
      }
    });
  }

  endRun(runId: string, status: EndStatus, error?: string): void {
    this.database.transaction(() => {
      this.database.run(
        'UPDATE runs SET status = ?, end_time = ?, owner = NULL WHERE id = ?',
        ...[status, Date.now(), this.#rowId(runId)],
      );
      if (error !== undefined) this.log(runId, { tags: { [RUN_TAGS.error]: error } });
    });
  }

  /** Ends the runs whose process has died. */
  endAbandonedRuns(): void {
    const owners = this.database.all<{ owner: string }>(
      'SELECT DISTINCT owner FROM runs WHERE owner IS NOT NULL',
    );
    for (const { owner } of owners) {
      if (owner === this.#owner || isLockHeld(this.#lockFile(owner))) continue;
      this.#killRunsOf(owner);
      rmSync(this.#lockFile(owner), { force: true });
    }
  }

  run(runId: string): Run {
    const [run] = this.search({ run_id: runId });
    if (!run) throw noSuchRun(runId);
    return run;
  }

  search(search: RunSearch): Run[] {
    return searchRuns(this.database, search);
  }

  /** Every point of every metric, in the order of their steps. */
  metricHistory(runId: string): Map<string, MetricPoint[]> {
    const points = this.database.all<MetricPoint & { key: string; is_nan: number }>(
      'SELECT * FROM metrics WHERE run = ? ORDER BY key, step, timestamp',
      this.#rowId(runId),
    );
    const history = new Map<string, MetricPoint[]>();
    for (const { key, step, timestamp, value, is_nan } of points) {
      if (!history.has(key)) history.set(key, []);
      history.get(key)?.push({ step, timestamp, value: is_nan ? NaN : value });
    }
    return history;
  }

  /** Derived rather than stored, so that a project can be moved. */
  artifactFolder(runId: string): string {
    const { experiment_id } = this.run(runId);
    const artifacts = path.join(this.#projectFolder, STATE_FOLDER, 'artifacts');
    return path.join(artifacts, experiment_id, runId, 'artifacts');
  }

  [Symbol.dispose](): void {
    if (this.#ownerLock) this.#killRunsOf(this.#owner);
    this.#ownerLock?.[Symbol.dispose]();
    this.#ownerLock = undefined;
    this.database[Symbol.dispose]();
  }

  #killRunsOf(owner: string): void {
    this.database.transaction(() => {
      const runs = this.database.all<{ run_id: string }>(
        'SELECT run_id FROM runs WHERE owner = ?',
        owner,
      );
      for (const { run_id } of runs) {
        this.endRun(run_id, 'KILLED', 'Its process ended before the run did.');
      }
    });
  }

  /** `basename` keeps a database from elsewhere from naming a file outside the folder. */
  #lockFile(owner: string): string {
    return path.join(ownersFolder(this.#projectFolder), `${path.basename(owner)}.lock`);
  }

  #rowId(runId: string): number {
    const [row] = this.database.all<{ id: number }>('SELECT id FROM runs WHERE run_id = ?', runId);
    if (!row) throw noSuchRun(runId);
    return row.id;
  }

  #put(
    table: 'params' | 'tags' | 'table_inputs',
    run: number | bigint,
    entries: Record<string, string | number>,
  ): void {
    for (const [key, value] of Object.entries(entries)) {
      this.database.run(`INSERT OR REPLACE INTO ${table} VALUES (?, ?, ?)`, run, key, value);
    }
  }
}

function noSuchRun(runId: string): MedallionError {
  return new MedallionError('not-found', `There is no run ${runId}. "medallion runs" lists them.`);
}
