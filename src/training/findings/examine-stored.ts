/** Findings for a model that was stored without any, as those of release 0.1.0 were. */
import { MedallionError } from '../../core/errors.ts';
import type { Task } from '../../core/task.ts';
import type { Session } from '../../lakehouse/duckdb.ts';
import type { Lakehouse } from '../../lakehouse/lakehouse.ts';
import { pick } from '../../learn/row-batches.ts';
import type { ModelSpec } from '../../project/project.ts';
import type { Finding } from '../../protocol/findings.ts';
import { RUN_TAGS, type Run } from '../../protocol/runs.ts';
import type { Params, ParamValue } from '../../protocol/training.ts';
import type { TrackingStore } from '../../tracking/tracking-store.ts';
import { checkModel, chosenMetric } from '../check-model.ts';
import { type Dataset, readDataset } from '../data/dataset.ts';
import { readOrigin } from '../data/origin.ts';
import { readPopulation } from '../data/population.ts';
import { predictLabelled } from '../predict.ts';
import { readRunSettings } from '../reproduce/run-settings.ts';
import { originRows } from '../splits.ts';
import type { StoredModel } from '../stored-model.ts';
import type { Evidence } from './evidence.ts';
import { examine } from './examine.ts';

interface Reading {
  lakehouse: Lakehouse;
  tracking: TrackingStore;
  session: Session;
  task: Task;
}

/** The settings of that training, since `medallion.yaml` may have changed in any way. */
async function specAsTrained(
  tracking: TrackingStore,
  { name, locate }: ModelSpec,
  run: Run,
  model: StoredModel,
): Promise<ModelSpec> {
  const stored = await readRunSettings(tracking.artifactFolder(run.parent_run_id ?? run.run_id));
  if (!stored) throw new MedallionError('not-found', 'The settings of its training are gone.');
  return {
    ...stored.model,
    ...{ name, locate, gates: [], score: undefined, monitor: undefined },
    split: model.origin.split,
    // The rule that picks it may have changed too.
    positive: model.task === 'binary' ? model.classes[1] : undefined,
  };
}

async function datasetAsTrained(
  { lakehouse, session, task }: Reading,
  spec: ModelSpec,
  { origin }: StoredModel,
): Promise<Dataset> {
  // Whatever there was to say of these rows was said when they were trained on.
  const quiet = { ...task, warn: () => undefined };
  const read = await readOrigin(lakehouse, session, origin);
  const columns = checkModel(spec, read.columns);
  const rows = await readPopulation(session, spec, { ...read, ...columns }, quiet);
  return readDataset(session, spec, { rows, features: columns.features }, quiet);
}

/** A run logs text as it is, and any other value as JSON. */
function paramValue(text: string): ParamValue {
  try {
    return JSON.parse(text) as ParamValue;
  } catch (error) {
    if (error instanceof SyntaxError) return text;
    throw error;
  }
}

function learnerOf({ params: { learner = '', ...texts }, metrics }: Run): Evidence['learner'] {
  const params: Params = Object.fromEntries(
    Object.entries(texts).map(([name, text]) => [name, paramValue(text)]),
  );
  const rounds = metrics.best_iteration;
  const settled = rounds ? { n_estimators: rounds, early_stopping_rounds: null } : undefined;
  return { kind: learner, params: { ...params, ...settled } };
}

/** Reads the rows that `run` trained `model` on, and examines it as its training would have. */
export async function examineStored(
  reading: Reading,
  today: ModelSpec,
  run: Run,
  stored: StoredModel,
): Promise<Finding[]> {
  const { lakehouse, tracking, session, task } = reading;
  task.progress({ message: `Checking ${today.name} for leakage` });
  const model = stored.tested ?? stored;
  const settings = await specAsTrained(tracking, today, run, model);
  const dataset = await datasetAsTrained(reading, settings, model);
  const testRows = await originRows(lakehouse, session, model, 'test');
  const { actual, predicted } = await predictLabelled(session, model, testRows, task);

  const expected = pick(dataset.targets, dataset.testRows);
  if (actual.length !== expected.length || actual.some((value, at) => value !== expected[at])) {
    throw new MedallionError('data', 'Its test rows could not be found again.');
  }
  return examine({
    ...{ session, dataset, settings, predicted, signal: task.signal },
    metric: run.tags[RUN_TAGS.metric] ?? chosenMetric(settings, model.task),
    learner: learnerOf(run),
    importance: Object.entries(model.importance).sort((a, b) => b[1] - a[1]),
    threshold: model.threshold,
  });
}
