import type { StateDatabase } from '../../tracking/database.ts';
import { MLFLOW_TAGS } from '../../protocol/runs.ts';
import type { MlflowMetric, MlflowRun } from '../../tracking/entities.ts';
import { entryValue, putEntries, readEntry } from '../../tracking/entries.ts';
import * as logged from '../../tracking/logged-models.ts';
import { writeMetrics } from '../../tracking/metrics.ts';
import { writeLinks } from '../../tracking/run-inputs.ts';
import { existingRun, findRun, insertRun } from '../../tracking/runs.ts';
import { isService } from './addresses.ts';
import type { ForeignLoggedModel, ForeignRun } from './foreign-store.ts';
import type { Importing } from './import-experiment.ts';

/** A longer transaction would keep other writers waiting. */
const POINTS_AT_ONCE = 20_000;

/** Artifacts that remain to be copied. */
type Files = { from: string; to: string } | undefined;

/** Every step can be repeated, so importing again also finishes an import that was cut short. */
export function importRun(
  { tracking, artifacts, report }: Importing,
  foreign: ForeignRun,
  { experiment_id, isDeleted }: { experiment_id: string; isDeleted: boolean },
): Files {
  const { database } = tracking;
  const { run_id, run_name, artifact_uri } = foreign.info;
  const from = artifacts.find(run_id, artifact_uri);
  const info = {
    ...foreign.info,
    experiment_id,
    run_name: run_name || (entryValue(foreign.data.tags, MLFLOW_TAGS.name) ?? run_id),
    artifact_uri: keptAddress(artifact_uri, from),
    ...(isDeleted && { lifecycle_stage: 'deleted' as const }),
  };
  if (insertRun(database, { ...foreign, info })) {
    report.result.runs++;
  } else {
    database.transaction(() => catchUp(database, { ...foreign, info }));
    report.result.known_runs++;
  }

  const { id } = existingRun(database, run_id);
  const waiting: MlflowMetric[] = [];
  const flush = (): void =>
    database.transaction(() => writeMetrics(database, id, waiting.splice(0)));
  for (const point of foreign.points()) if (waiting.push(point) === POINTS_AT_ONCE) flush();
  flush();

  if (from === undefined) return undefined;
  database.run('UPDATE runs SET artifact_uri = NULL WHERE id = ?', id);
  return { from, to: tracking.artifactFolder(run_id) };
}

/** Adds what the run has gained. A name, note or deletion made here stays. */
function catchUp(database: StateDatabase, run: MlflowRun): void {
  const { run_id, status, end_time } = run.info;
  const row = existingRun(database, run_id);
  for (const table of ['params', 'tags'] as const) {
    const added = run.data[table]?.filter(
      ({ key }) => readEntry(database, table, row.id, key) === undefined,
    );
    putEntries(database, table, row.id, added);
  }
  writeLinks(database, row, run);
  database.run(
    "UPDATE runs SET status = ?, end_time = ? WHERE id = ? AND status IN ('RUNNING', 'SCHEDULED')",
    ...[status, end_time, row.id],
  );
}

export function importLoggedModel(
  { tracking, artifacts, report }: Importing,
  { info, data, lifecycle, points }: ForeignLoggedModel,
  experiment_id: string,
): Files {
  const { database } = tracking;
  const { model_id } = info;
  const from = artifacts.find(model_id, info.artifact_uri);
  const artifact_uri = keptAddress(info.artifact_uri, from);
  database.transaction(() => {
    const model = { info: { ...info, experiment_id, artifact_uri }, data };
    if (logged.insertLoggedModel(database, model)) {
      if (lifecycle === 'deleted') logged.updateLoggedModel(database, model_id, { lifecycle });
      report.result.logged_models++;
    }
    database.run(
      `UPDATE logged_models SET artifact_uri = iif(?, NULL, artifact_uri),
         status = iif(status = 'LOGGED_MODEL_PENDING', ?, status) WHERE model_id = ?`,
      ...[Number(from !== undefined), info.status, model_id],
    );
    for (const [runId, ofRun] of Map.groupBy(points, ({ run_id }) => run_id)) {
      const run = findRun(database, runId);
      const attached = ofRun.map((point) => ({ ...point, model_id }));
      if (run) writeMetrics(database, run.id, attached);
      else report.warn(`Left out the metrics of ${model_id} from run ${runId}, which is not here.`);
    }
  });
  if (from === undefined) return undefined;
  const stored = logged.getLoggedModel(database, model_id, { evenDeleted: true });
  return { from, to: tracking.folderOf(stored.info.artifact_uri ?? '') };
}

/** Artifacts in a service stay there, where a client with access can still load them. */
function keptAddress(address = '', found: string | undefined): string | undefined {
  return found === undefined && isService(address) ? address : undefined;
}
