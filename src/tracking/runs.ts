import { MLFLOW_TAGS, type RunStatus } from '../protocol/runs.ts';
import type { StateDatabase } from './database.ts';
import type { Entry, Lifecycle, MlflowRun } from './entities.ts';
import { deleteEntry, entryValue, putEntries } from './entries.ts';
import { activeExperiment, experimentNumber } from './experiments.ts';
import { checkKey, LONGEST, truncated } from './limits.ts';
import { writeMetrics } from './metrics.ts';
import { inventName, newId } from './names.ts';
import { absent, invalid, invalidValue } from './refusals.ts';
import { writeLinks } from './run-inputs.ts';

export interface RunRow {
  id: number;
  experiment_id: number;
  lifecycle: Lifecycle;
  artifact_uri: string | null;
}

export interface RunChange {
  status?: RunStatus;
  end_time?: number;
  run_name?: string;
}

export function findRun(database: StateDatabase, runId: string): RunRow | undefined {
  const sql = 'SELECT id, experiment_id, lifecycle, artifact_uri FROM runs WHERE run_id = ?';
  return database.all<RunRow>(sql, runId)[0];
}

export function existingRun(database: StateDatabase, runId: string): RunRow {
  const run = findRun(database, runId);
  if (run) return run;
  throw absent(`Run with id=${runId} not found`);
}

/** A finished run can still be written to. A deleted one cannot. */
export function activeRun(database: StateDatabase, runId: string): RunRow {
  const run = existingRun(database, runId);
  if (run.lifecycle === 'active') return run;
  throw invalid(`The run ${runId} must be in the 'active' state. Current state is deleted.`);
}

/** Ids name folders of artifacts. */
export function checkId(parameter: string, id: string): void {
  if (!/^[a-z\d][\w-]{0,255}$/i.test(id)) throw invalidValue(parameter, id);
}

/**
 * Writes a whole run as it is given, with its own id and times and no limits. `data.metrics` may
 * be every point of its history. Returns false, and changes nothing, if the id is taken.
 */
export function insertRun(database: StateDatabase, run: MlflowRun, process?: string): boolean {
  const { info, data } = run;
  checkId('run_id', info.run_id);
  const experiment_id = experimentNumber(info.experiment_id);
  return database.transaction(() => {
    const { changes, lastInsertRowid } = database.run(
      'INSERT INTO runs VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT DO NOTHING',
      ...[info.run_id, experiment_id, info.run_name, info.user_id, info.status, info.start_time],
      ...[info.end_time, info.artifact_uri, info.lifecycle_stage, process],
    );
    if (changes === 0) return false;
    const id = Number(lastInsertRowid);
    const nameTag = { key: MLFLOW_TAGS.name, value: info.run_name };
    putEntries(database, 'tags', id, [...(data.tags ?? []), nameTag]);
    putEntries(database, 'params', id, data.params);
    writeMetrics(database, id, data.metrics ?? []);
    writeLinks(database, { id, experiment_id }, run);
    return true;
  });
}

/** Starts a run for a client, and returns its id. */
export function createRun(
  database: StateDatabase,
  run: {
    experiment_id: string;
    user_id: string;
    start_time: number;
    run_name?: string;
    tags: Entry[];
  },
): string {
  const { tags, ...info } = run;
  const tagged = entryValue(tags, MLFLOW_TAGS.name);
  if (run.run_name && tagged && run.run_name !== tagged) {
    throw invalid(
      "Both 'run_name' argument and 'mlflow.runName' tag are specified, but with different " +
        `values (run_name='${run.run_name}', mlflow.runName='${tagged}').`,
    );
  }
  const run_id = newId();
  database.transaction(() => {
    const location = activeExperiment(database, run.experiment_id).artifact_uri;
    insertRun(database, {
      info: {
        ...info,
        run_id,
        run_name: run.run_name || tagged || inventName(),
        status: 'RUNNING',
        lifecycle_stage: 'active',
        artifact_uri: location === null ? undefined : uriUnder(location, `${run_id}/artifacts`),
      },
      data: { tags },
    });
  });
  return run_id;
}

/** A location may end in a query, which has to stay last. */
export function uriUnder(location: string, relative: string): string {
  const [base = '', ...query] = location.split('?');
  return [`${base.replace(/\/$/, '')}/${relative}`, ...query].join('?');
}

export function updateRun(database: StateDatabase, runId: string, change: RunChange): void {
  database.transaction(() => {
    const { id } = activeRun(database, runId);
    database.run(
      'UPDATE runs SET status = coalesce(?, status), end_time = coalesce(?, end_time) WHERE id = ?',
      ...[change.status, change.end_time, id],
    );
    if (change.run_name)
      writeTags(database, id, [{ key: MLFLOW_TAGS.name, value: change.run_name }]);
  });
}

/** Deletes or restores runs, all or none. Nothing is erased. */
export function setRunLifecycle(database: StateDatabase, runIds: string[], to: Lifecycle): void {
  database.transaction(() => {
    for (const runId of runIds) {
      database.run(
        'UPDATE runs SET lifecycle = ? WHERE id = ?',
        to,
        existingRun(database, runId).id,
      );
    }
  });
}

/** Keeps the run's name and its name tag in step. */
export function writeTags(database: StateDatabase, run: number, tags: Entry[]): void {
  putEntries(database, 'tags', run, tags);
  const name = entryValue(tags, MLFLOW_TAGS.name);
  if (name) database.run('UPDATE runs SET name = ? WHERE id = ?', name, run);
}

/** A value that is too long is cut short, as MLflow does. */
export function fittedTag({ key, value }: Entry, parameter = 'key'): Entry {
  checkKey(parameter, key);
  return { key, value: truncated(value, LONGEST.runTagValue) };
}

export function setRunTag(database: StateDatabase, runId: string, tag: Entry): void {
  const fitted = fittedTag(tag);
  database.transaction(() => writeTags(database, activeRun(database, runId).id, [fitted]));
}

export function deleteRunTag(database: StateDatabase, runId: string, key: string): void {
  database.transaction(() => {
    if (deleteEntry(database, 'tags', activeRun(database, runId).id, key)) return;
    throw absent(`No tag with name: ${key} in run with id ${runId}`);
  });
}
