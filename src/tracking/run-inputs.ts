import type { TableVersions } from '../protocol/tables.ts';
import type { StateDatabase } from './database.ts';
import { MLFLOW_TAGS } from '../protocol/runs.ts';
import type { DatasetInput, MlflowRun } from './entities.ts';
import { entryValue } from './entries.ts';
import { experimentNumber } from './experiments.ts';
import { checkLength } from './limits.ts';

export type RunLinks = Pick<MlflowRun, 'inputs' | 'outputs'>;

export interface DatasetSummary {
  experiment_id: string;
  name: string;
  digest: string;
  context?: string;
}

const MOST_SUMMARIES = 1000;

export const RUN_DATASETS =
  'dataset_inputs JOIN datasets ON datasets.id = dataset WHERE run = runs.id';

/** The reverse of `tableDatasets`: SQL for a run's table versions as a JSON object. */
export const TABLE_VERSIONS_JSON = `(
  SELECT jsonb_group_object(datasets.name, CAST(substr(digest, 2) AS INTEGER)) FROM ${RUN_DATASETS}
  AND source_type = 'delta_table' AND digest GLOB 'v[0-9]*')`;

/** Table versions are stored as the dataset inputs that MLflow would log for Delta tables. */
export function tableDatasets(versions: TableVersions): DatasetInput[] {
  return Object.entries(versions).map(([name, version]) => ({
    dataset: {
      name,
      digest: `v${version}`,
      source_type: 'delta_table',
      source: JSON.stringify({ delta_table_name: name, delta_table_version: version }),
    },
  }));
}

/** `TABLE_VERSIONS_JSON` for a run that is not in the database. */
export function tableVersionsOf(inputs: DatasetInput[] = []): TableVersions {
  const tables = inputs.filter(
    ({ dataset }) => dataset.source_type === 'delta_table' && /^v\d/.test(dataset.digest),
  );
  return Object.fromEntries(
    tables.map(({ dataset }) => [dataset.name, parseInt(dataset.digest.slice(1))]),
  );
}

export function checkDatasets(inputs: DatasetInput[] = []): void {
  for (const { dataset, tags = [] } of inputs) {
    checkLength('name', dataset.name, 500);
    checkLength('digest', dataset.digest, 36);
    checkLength('source', dataset.source, 65_535);
    checkLength('schema', dataset.schema, 1_048_575);
    checkLength('profile', dataset.profile, 16_777_215);
    for (const { key, value } of tags) {
      checkLength('key', key, 255);
      checkLength('value', value, 500);
    }
  }
}

/** As in MLflow, the first description of a dataset and the first link to it are the ones kept. */
export function writeLinks(
  database: StateDatabase,
  run: { id: number; experiment_id: number },
  { inputs, outputs }: RunLinks,
): void {
  for (const { dataset, tags = [] } of inputs?.dataset_inputs ?? []) {
    const identity = [run.experiment_id, dataset.name, dataset.digest];
    database.run(
      'INSERT OR IGNORE INTO datasets VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)',
      ...[...identity, dataset.source_type, dataset.source, dataset.schema, dataset.profile],
    );
    const sorted = tags.toSorted((a, b) => (a.key < b.key ? -1 : 1));
    database.run(
      `INSERT OR IGNORE INTO dataset_inputs
       SELECT ?, id, ?, ? FROM datasets WHERE (experiment_id, name, digest) = (?, ?, ?)`,
      ...[run.id, JSON.stringify(sorted), entryValue(tags, MLFLOW_TAGS.datasetContext)],
      ...identity,
    );
  }
  const link = 'INSERT OR IGNORE INTO run_models VALUES (?, ?, ?, ?)';
  for (const { model_id } of inputs?.model_inputs ?? []) {
    database.run(link, run.id, 'input', model_id, 0);
  }
  for (const { model_id, step = 0 } of outputs?.model_outputs ?? []) {
    database.run(link, run.id, 'output', model_id, step);
  }
}

export function datasetSummaries(database: StateDatabase, experiments: string[]): DatasetSummary[] {
  return database.documents(
    `SELECT DISTINCT json_patch('{}', json_object('experiment_id', CAST(experiment_id AS TEXT),
                                                  'name', name, 'digest', digest, 'context', context))
     FROM datasets JOIN dataset_inputs ON dataset = id
     WHERE experiment_id IN (SELECT value FROM json_each(?)) LIMIT ${MOST_SUMMARIES}`,
    JSON.stringify(experiments.map(experimentNumber)),
  );
}
