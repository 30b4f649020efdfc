import path from 'node:path';
import { z } from 'zod';
import type { DatasetInput } from '../../tracking/entities.ts';
import { toEntries } from '../../tracking/entries.ts';
import { loggedModelStatus, type ForeignLoggedModel, type ForeignRun } from './foreign-store.ts';
import { lifecycle, optionalNumber, optionalText, wholeNumber } from './store-files.ts';
import { readEntries, readMeta, readPoints, subfolders } from './store-files.ts';

type Warn = (message: string) => void;

/** In the order of protobuf's numbers for them, from 1. */
const STATUSES = ['RUNNING', 'SCHEDULED', 'FINISHED', 'FAILED', 'KILLED'] as const;

const RUN = z.object({
  run_name: optionalText,
  user_id: optionalText,
  status: wholeNumber.default(1),
  start_time: optionalNumber,
  end_time: optionalNumber,
  artifact_uri: optionalText,
  lifecycle_stage: lifecycle,
});

const LINK = z.object({
  source_type: z.string(),
  source_id: z.string().regex(/^[\w-]+$/),
  tags: z.record(z.string(), z.string()).default({}),
  step: optionalNumber,
});

const DATASET = z.object({
  name: z.string(),
  digest: z.string(),
  source_type: z.string(),
  source: z.string(),
  schema: optionalText,
  profile: optionalText,
});

const LOGGED_MODEL = z.object({
  name: z.string(),
  status: wholeNumber,
  artifact_location: optionalText,
  model_type: optionalText,
  source_run_id: optionalText,
  creation_timestamp: wholeNumber,
  last_updated_timestamp: wholeNumber,
  lifecycle_stage: lifecycle,
});

export function readRun(folder: string, warn: Warn): ForeignRun {
  const { run_name = '', user_id = '', start_time = 0, ...meta } = readMeta(folder, RUN);
  const links = (name: string) =>
    subfolders(path.join(folder, name)).map((link) => readMeta(link, LINK));
  const inputs = Object.groupBy(links('inputs'), ({ source_type }) => source_type);
  const datasets = path.join(path.dirname(folder), 'datasets');
  const dataset_inputs = inputs.DATASET?.map(({ source_id, tags }): DatasetInput => ({
    dataset: readMeta(path.join(datasets, source_id), DATASET),
    tags: toEntries(tags),
  }));
  const model = ({ source_id, step }: { source_id: string; step?: number }) => ({
    model_id: source_id,
    step,
  });
  return {
    info: {
      ...meta,
      ...{ run_id: path.basename(folder), experiment_id: '', run_name, user_id, start_time },
      status: STATUSES[meta.status - 1] ?? 'RUNNING',
    },
    data: { params: readEntries(folder, 'params'), tags: readEntries(folder, 'tags') },
    inputs: { dataset_inputs, model_inputs: inputs.MODEL?.map(model) },
    outputs: { model_outputs: links('outputs').map(model) },
    points: () => readPoints(folder, warn),
  };
}

export function readLoggedModel(folder: string, warn: Warn): ForeignLoggedModel {
  const meta = readMeta(folder, LOGGED_MODEL);
  return {
    info: {
      ...meta,
      model_id: path.basename(folder),
      experiment_id: '',
      status: loggedModelStatus(meta.status),
      artifact_uri: meta.artifact_location,
      creation_timestamp_ms: meta.creation_timestamp,
      last_updated_timestamp_ms: meta.last_updated_timestamp,
      tags: readEntries(folder, 'tags'),
    },
    data: { params: readEntries(folder, 'params') },
    lifecycle: meta.lifecycle_stage,
    points: [...readPoints(folder, warn)].map(({ rest: [run_id = '', ...dataset], ...point }) => {
      // A dataset's name may hold spaces, and its digest comes last.
      const dataset_digest = dataset.pop();
      return { ...point, run_id, dataset_name: dataset.join(' '), dataset_digest };
    }),
  };
}
