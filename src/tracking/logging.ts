import type { StateDatabase } from './database.ts';
import { MLFLOW_TAGS } from '../protocol/runs.ts';
import type { Entry, MlflowMetric, MlflowRun } from './entities.ts';
import { putEntries, readEntry } from './entries.ts';
import { checkKey, LONGEST, truncated } from './limits.ts';
import { existingLoggedModel } from './logged-models.ts';
import { writeMetrics } from './metrics.ts';
import { invalid, invalidValue } from './refusals.ts';
import { checkDatasets, writeLinks, type RunLinks } from './run-inputs.ts';
import { activeRun, checkId, fittedTag, writeTags } from './runs.ts';

/** What a client may add to a run, under MLflow's rules. Each call is all or nothing. */

export function logBatch(database: StateDatabase, runId: string, batch: MlflowRun['data']): void {
  const { metrics = [], params = [], tags = [] } = batch;
  checkId('run_id', runId);
  checkBatchSize('metrics', metrics.length, 1000);
  checkBatchSize('params', params.length, 100);
  checkBatchSize('tags', tags.length, 100);
  checkBatchSize('metrics, params, and tags', metrics.length + params.length + tags.length, 1000);
  checkMetrics(metrics, (index) => `metrics[${index}].`);
  const fittedParams = params.map((param, index) => fittedParam(param, `params[${index}].key`));
  const fittedTags = tags.map((tag, index) => fittedTag(tag, `tags[${index}].key`));
  checkDistinct(params);

  database.transaction(() => {
    const { id } = activeRun(database, runId);
    const changes = fittedParams.flatMap(({ key, value }) => {
      const old = readEntry(database, 'params', id, key) ?? value;
      return old === value
        ? []
        : `{'key': '${key}', 'old_value': '${old}', 'new_value': '${value}'}`;
    });
    if (changes.length > 0) {
      throw invalid(
        'Changing param values is not allowed. ' +
          `Params were already logged='[${changes.join(', ')}]' for run ID='${runId}'.`,
      );
    }
    putEntries(database, 'params', id, fittedParams);
    writeTags(database, id, fittedTags);
    addMetrics(database, id, metrics);
  });
}

export function logMetric(database: StateDatabase, runId: string, metric: MlflowMetric): void {
  checkMetrics([metric], () => '');
  database.transaction(() => addMetrics(database, activeRun(database, runId).id, [metric]));
}

export function logParam(database: StateDatabase, runId: string, param: Entry): void {
  const { key, value } = fittedParam(param, 'key');
  database.transaction(() => {
    const { id } = activeRun(database, runId);
    const old = readEntry(database, 'params', id, key) ?? value;
    if (old !== value) {
      throw invalid(
        `Changing param values is not allowed. Param with key='${key}' was already logged with ` +
          `value='${old}' for run ID='${runId}'. Attempted logging new value '${value}'.`,
      );
    }
    putEntries(database, 'params', id, [{ key, value }]);
  });
}

export function logLinks(database: StateDatabase, runId: string, links: RunLinks): void {
  checkDatasets(links.inputs?.dataset_inputs);
  database.transaction(() => writeLinks(database, activeRun(database, runId), links));
}

/** MLflow 2 has no logged models: it lists a run's models in a tag. `model` is JSON text. */
export function logModelHistory(database: StateDatabase, runId: string, model: string): void {
  database.transaction(() => {
    const { id } = activeRun(database, runId);
    const key = MLFLOW_TAGS.modelHistory;
    writeTags(database, id, [
      { key, value: withItem(readEntry(database, 'tags', id, key), model) },
    ]);
  });
}

/** Adds to the JSON list in a tag, unless a retried request has done so already. */
export function withItem(list: string | undefined, item: string): string {
  const items = /^\[(.+)\]$/s.exec(list ?? '')?.[1];
  if (items === undefined) return `[${item}]`;
  return items.endsWith(item) ? `[${items}]` : `[${items}, ${item}]`;
}

function addMetrics(database: StateDatabase, run: number, metrics: MlflowMetric[]): void {
  for (const modelId of new Set(metrics.map(({ model_id }) => model_id))) {
    if (modelId) existingLoggedModel(database, modelId);
  }
  writeMetrics(database, run, metrics);
}

function checkMetrics(metrics: MlflowMetric[], prefix: (index: number) => string): void {
  const checked = new Set<string>();
  for (const [index, { key, value, timestamp }] of metrics.entries()) {
    if (!checked.has(key)) checkKey(`${prefix(index)}name`, key, 'Metric name');
    checked.add(key);
    if (timestamp >= 0) continue;
    throw invalidValue(
      `${prefix(index)}timestamp`,
      timestamp,
      `metric '${key}' (value=${value}). Timestamp must be a nonnegative long (64-bit integer) `,
    );
  }
}

function fittedParam({ key, value }: Entry, parameter: string): Entry {
  checkKey(parameter, key, 'Param key');
  return { key, value: truncated(value, LONGEST.paramValue) };
}

function checkDistinct(params: Entry[]): void {
  const keys = params.map(({ key }) => key);
  const repeated = keys.filter((key, index) => keys.indexOf(key) < index);
  if (repeated.length === 0) return;
  throw invalid(
    `Duplicate parameter keys have been submitted: ['${repeated.join("', '")}']. ` +
      'Please ensure the request contains only one param value per param key.',
  );
}

function checkBatchSize(what: string, count: number, most: number): void {
  if (count <= most) return;
  throw invalid(
    `A batch logging request can contain at most ${most} ${what}. Got ${count} ${what}. ` +
      `Please split up ${what} across multiple requests and try again.`,
  );
}
