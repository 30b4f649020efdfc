import { isObject } from '../../core/is-object.ts';
import type { RunStatus } from '../../protocol/runs.ts';
import type { DatasetInput, MlflowMetric } from '../../tracking/entities.ts';
import {
  logBatch,
  logLinks,
  logMetric,
  logModelHistory,
  logParam,
} from '../../tracking/logging.ts';
import { getRun, runsPage } from '../../tracking/read-runs.ts';
import { invalid, invalidValue } from '../../tracking/refusals.ts';
import { findMlflowRuns } from '../../tracking/run-search.ts';
import {
  createRun,
  deleteRunTag,
  setRunLifecycle,
  setRunTag,
  updateRun,
} from '../../tracking/runs.ts';
import type { Fields } from './fields.ts';
import { parseJson, streamedAs, unlessEmpty, type Routes } from './route.ts';

const STATUSES: RunStatus[] = ['RUNNING', 'SCHEDULED', 'FINISHED', 'FAILED', 'KILLED'];

export const runRoutes: Routes = {
  'POST runs/create'(given, { database }) {
    const runId = createRun(database, {
      experiment_id: given.required('experiment_id'),
      user_id: given.text('user_id') ?? '',
      start_time: timeIn(given, 'start_time') ?? Date.now(),
      run_name: given.text('run_name'),
      tags: given.entries('tags'),
    });
    return { run: getRun(database, runId) };
  },

  'GET runs/get': (given, { database }) => ({ run: getRun(database, given.runId()) }),

  'POST runs/update'(given, { database }) {
    updateRun(database, given.runId(), {
      status: given.choice('status', STATUSES),
      end_time: timeIn(given, 'end_time'),
      run_name: given.text('run_name'),
    });
    return { run_info: getRun(database, given.runId()).info };
  },

  'POST runs/delete': (given, { database }) =>
    setRunLifecycle(database, [given.runId()], 'deleted'),

  'POST runs/restore': (given, { database }) =>
    setRunLifecycle(database, [given.runId()], 'active'),

  'POST runs/search'(given, { database }) {
    const page = findMlflowRuns(database, {
      ...given.search(),
      experiment_ids: given.texts('experiment_ids'),
      run_view_type: given.view('run_view_type'),
    });
    return streamedAs('runs', runsPage(database, page));
  },

  'POST runs/set-tag': (given, { database }) => setRunTag(database, given.runId(), given.entry()),

  'POST runs/delete-tag': (given, { database }) =>
    deleteRunTag(database, given.runId(), given.required('key')),

  'POST runs/log-parameter': (given, { database }) =>
    logParam(database, given.runId(), given.entry()),

  'POST runs/log-metric': (given, { database }) =>
    logMetric(database, given.runId(), metricIn(given)),

  'POST runs/log-batch': (given, { database }) =>
    logBatch(database, given.runId(), {
      metrics: given.objects('metrics').map(metricIn),
      params: given.entries('params'),
      tags: given.entries('tags'),
    }),

  'POST runs/log-inputs': (given, { database }) =>
    logLinks(database, given.runId(), {
      inputs: {
        dataset_inputs: given.objects('datasets').map(datasetInputIn),
        model_inputs: given.objects('models').map(modelIn),
      },
    }),

  'POST runs/outputs': (given, { database }) =>
    logLinks(database, given.runId(), {
      outputs: {
        model_outputs: (unlessEmpty(given.objects('models')) ?? given.missing('models')).map(
          modelIn,
        ),
      },
    }),

  'POST runs/log-model': (given, { database }) =>
    logModelHistory(database, given.runId(), modelSummary(given.required('model_json'))),
};

/** Nanoseconds given by mistake would be a date that nothing can show. */
function timeIn(given: Fields, name: string): number | undefined {
  const time = given.integer(name);
  if (!Number.isNaN(new Date(time ?? 0).getTime())) return time;
  throw invalidValue(name, time, 'Give milliseconds since 1970.');
}

function metricIn(given: Fields): MlflowMetric {
  return {
    key: given.required('key'),
    value: given.number('value') ?? given.missing('value'),
    timestamp: given.integer('timestamp') ?? given.missing('timestamp'),
    step: given.integer('step') ?? 0,
    model_id: given.text('model_id'),
    dataset_name: given.text('dataset_name'),
    dataset_digest: given.text('dataset_digest'),
  };
}

function modelIn(given: Fields): { model_id: string; step?: number } {
  return { model_id: given.required('model_id'), step: given.integer('step') };
}

function datasetInputIn(given: Fields): DatasetInput {
  const dataset = given.object('dataset');
  return {
    tags: given.entries('tags'),
    dataset: {
      name: dataset.text('name') ?? '',
      digest: dataset.text('digest') ?? '',
      source_type: dataset.text('source_type') ?? '',
      source: dataset.text('source') ?? '',
      schema: dataset.text('schema'),
      profile: dataset.text('profile'),
    },
  };
}

/** What MLflow keeps of an MLmodel file in a run's tag: not the signature, nor any flavour's config. */
function modelSummary(json: string): string {
  const model = parseJson(json);
  if (!isObject(model)) throw invalid(`Malformed model info. \n ${json} \n is not a valid JSON.`);
  const { run_id, artifact_path, utc_time_created, model_uuid, flavors } = model;
  const lacking = ['artifact_path', 'flavors', 'utc_time_created', 'run_id'].filter(
    (key) => !(key in model),
  );
  if (lacking.length > 0 || !isObject(flavors)) {
    throw invalid(
      `Model json is missing mandatory fields: {'${lacking.join("', '") || 'flavors'}'}`,
    );
  }
  for (const flavor of Object.values(flavors)) if (isObject(flavor)) delete flavor.config;
  try {
    return JSON.stringify({ run_id, artifact_path, utc_time_created, model_uuid, flavors });
  } catch {
    throw invalid('Malformed model info. It nests too deeply.');
  }
}
