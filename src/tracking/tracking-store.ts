import { rmSync } from 'node:fs';
import path from 'node:path';
import { diskFault } from '../core/disk-faults.ts';
import { draftName, sweepDrafts } from '../core/drafts.ts';
import { MedallionError } from '../core/errors.ts';
import { holdLock, isLockHeld } from '../core/process-lock.ts';
import {
  MLFLOW_TAGS,
  RUN_TAGS,
  type Experiment,
  type MetricPoint,
  type Run,
} from '../protocol/runs.ts';
import type { TableVersions } from '../protocol/tables.ts';
import { artifactRoot, placeUnder, storedPath } from './artifact-paths.ts';
import { ownersFolder, StateDatabase } from './database.ts';
import { putEntries, toEntries } from './entries.ts';
import { createExperiment, experimentNamed } from './experiments.ts';
import { metricPoints, writeMetrics } from './metrics.ts';
import { currentUser, newId } from './names.ts';
import { readRuns } from './read-runs.ts';
import { tableDatasets } from './run-inputs.ts';
import { findRuns, type RunSearch } from './run-search.ts';
import { findRun, insertRun, writeTags, type RunRow } from './runs.ts';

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

/**
 * A project's runs as Medallion's own training and views use them. The rest of MLflow's model is
 * in the functions beside this file, which take `database`.
 */
export class TrackingStore implements Disposable {
  readonly database: StateDatabase;
  readonly artifactRoot: string;
  readonly #projectFolder: string;
  readonly #owner = draftName('owner');
  #ownerLock: Disposable | undefined;

  private constructor(projectFolder: string) {
    this.#projectFolder = projectFolder;
    this.artifactRoot = artifactRoot(projectFolder);
    this.database = new StateDatabase(projectFolder);
  }

  static open(projectFolder: string): TrackingStore {
    const store = new TrackingStore(projectFolder);
    store.endAbandonedRuns();
    return store;
  }

  /** Those that are not deleted. MLflow's Default experiment shows only once it has a run. */
  experiments(): Experiment[] {
    return this.database.all<Experiment>(
      `SELECT CAST(id AS TEXT) AS experiment_id, name,
              (SELECT count(*) FROM runs
               WHERE runs.experiment_id = experiments.id AND runs.lifecycle = 'active') AS runs
       FROM experiments WHERE lifecycle = 'active'
         AND (id != 0 OR EXISTS (SELECT 1 FROM runs WHERE runs.experiment_id = 0))
       ORDER BY name`,
    );
  }

  /** The id of the experiment with this name, which is created or brought back if need be. */
  experimentId(name: string): string {
    return this.database.transaction(() => {
      const id = experimentNamed(this.database, name)?.experiment_id;
      if (id === undefined) return createExperiment(this.database, { name });
      // Its old runs stay deleted.
      this.database.run("UPDATE experiments SET lifecycle = 'active' WHERE id = ?", id);
      return id;
    });
  }

  /** Starts a run that belongs to this process, and so ends as KILLED if the process dies. */
  startRun({ experimentId, name, parentRunId, inputs = {}, ...data }: NewRun): string {
    const info = {
      run_id: newId(),
      run_name: name,
      experiment_id: experimentId,
      user_id: currentUser(),
      status: 'RUNNING',
      start_time: Date.now(),
      lifecycle_stage: 'active',
    } as const;
    const tags = parentRunId ? [{ key: MLFLOW_TAGS.parent, value: parentRunId }] : [];
    const run = { info, data: { tags }, inputs: { dataset_inputs: tableDatasets(inputs) } };
    this.#ownerLock ??= holdLock(this.#lockFile(this.#owner));
    this.database.transaction(() => {
      insertRun(this.database, run, this.#owner);
      this.log(info.run_id, data);
    });
    return info.run_id;
  }

  /** None of a client's limits apply, so that an odd class name cannot end a training. */
  log(runId: string, { params, tags, metrics = [] }: RunData): void {
    const timestamp = Date.now();
    const points = metrics.map(({ key, value, step = 0 }) => ({ key, value, step, timestamp }));
    this.database.transaction(() => {
      const { id } = this.#row(runId);
      putEntries(this.database, 'params', id, toEntries(params));
      writeTags(this.database, id, toEntries(tags));
      writeMetrics(this.database, id, points);
    });
  }

  endRun(runId: string, status: EndStatus, error?: string): void {
    this.database.transaction(() => {
      this.database.run(
        'UPDATE runs SET status = ?, end_time = ?, process = NULL WHERE id = ?',
        ...[status, Date.now(), this.#row(runId).id],
      );
      if (error !== undefined) this.log(runId, { tags: { [RUN_TAGS.error]: error } });
    });
  }

  /** Ends the runs whose process has died. */
  endAbandonedRuns(): void {
    const owners = 'SELECT DISTINCT process FROM runs WHERE process IS NOT NULL';
    for (const owner of this.database.column<string>(owners)) {
      if (owner === this.#owner || isLockHeld(this.#lockFile(owner))) continue;
      unlessRefused(() => {
        this.#killRunsOf(owner);
        rmSync(this.#lockFile(owner), { force: true });
      });
    }
    sweepDrafts(ownersFolder(this.#projectFolder));
  }

  /** Deleted or not. */
  run(runId: string): Run {
    const [run] = readRuns(this.database, [this.#row(runId).id]);
    if (!run) throw noSuchRun(runId);
    return run;
  }

  search(search: RunSearch): Run[] {
    return readRuns(this.database, findRuns(this.database, search));
  }

  /** Every point of the metrics named, or of all, in the order of their steps. */
  metricHistory(runId: string, keys?: string[]): Map<string, MetricPoint[]> {
    const { id } = this.#row(runId);
    keys ??= this.database.column<string>('SELECT key FROM latest_metrics WHERE run = ?', id);
    return new Map(keys.map((key) => [key, metricPoints(this.database, id, key)]));
  }

  /** Derived rather than stored, so that a project can be moved. */
  artifactFolder(runId: string): string {
    const { experiment_id, artifact_uri } = this.#row(runId);
    return this.folderOf(artifact_uri ?? `mlflow-artifacts:/${experiment_id}/${runId}/artifacts`);
  }

  /** The folder that a `runs:/` or `mlflow-artifacts:/` address names. */
  folderOf(uri: string): string {
    const [, runId, within = ''] = /^runs:\/+([^/]+)\/*(.*)$/s.exec(uri) ?? [];
    if (runId) return placeUnder(this.artifactFolder(runId), within);
    const stored = storedPath(uri);
    if (stored !== undefined) return placeUnder(this.artifactRoot, stored);
    throw new MedallionError(
      'unsupported',
      `These artifacts are kept outside the project, at ${uri}. Open them there.`,
    );
  }

  [Symbol.dispose](): void {
    if (this.#ownerLock) {
      // If that cannot be written, whoever next opens the store ends them.
      unlessRefused(() => this.#killRunsOf(this.#owner));
      this.#ownerLock[Symbol.dispose]();
    }
    this.#ownerLock = undefined;
    this.database[Symbol.dispose]();
  }

  #killRunsOf(owner: string): void {
    this.database.transaction(() => {
      const runs = this.database.column<string>('SELECT run_id FROM runs WHERE process = ?', owner);
      for (const runId of runs) {
        this.endRun(runId, 'KILLED', 'Its process ended before the run did.');
        // A training writes its winner's model after that child run has ended.
        const children = this.search({ parent: runId }).map(({ run_id }) => run_id);
        for (const each of [runId, ...children]) this.#sweepArtifacts(each);
      }
    });
  }

  #sweepArtifacts(runId: string): void {
    // A client may have nested a run whose artifacts are elsewhere.
    const { artifact_uri } = this.#row(runId);
    if (artifact_uri && storedPath(artifact_uri) === undefined) return;
    sweepDrafts(this.artifactFolder(runId), { recursive: true });
  }

  /** `basename` keeps a database from elsewhere from naming a file outside the folder. */
  #lockFile(owner: string): string {
    return path.join(ownersFolder(this.#projectFolder), `${path.basename(owner)}.lock`);
  }

  #row(runId: string): RunRow {
    const row = findRun(this.database, runId);
    if (!row) throw noSuchRun(runId);
    return row;
  }
}

/** Tidying up must not keep anyone from reading a full or read-only disk. */
function unlessRefused(tidy: () => void): void {
  try {
    tidy();
  } catch (error) {
    if (!diskFault(error)) throw error;
  }
}

function noSuchRun(runId: string): MedallionError {
  return new MedallionError('not-found', `There is no run ${runId}. "medallion runs" lists them.`);
}
