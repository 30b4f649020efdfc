import { MLFLOW_TAGS, type MetricPoint, type Run } from '../../protocol/runs.ts';
import type { Entry, MlflowMetric, MlflowRun } from '../entities.ts';
import { entryValue } from '../entries.ts';
import { unclamped } from '../metrics.ts';
import { tableVersionsOf } from '../run-inputs.ts';

/** Protobuf's JSON leaves out what is empty or zero, and may quote a whole number. */
export interface SentRun extends Pick<MlflowRun, 'inputs' | 'outputs'> {
  info: Partial<MlflowRun['info']> & Pick<MlflowRun['info'], 'run_id' | 'experiment_id'>;
  data?: { metrics?: SentMetric[]; params?: SentEntry[]; tags?: SentEntry[] };
}
export type SentMetric = Partial<MlflowMetric> & { key: string };
export type SentEntry = Partial<Entry> & { key: string };

const wholeNumber = (sent: number | string = 0): number => Number(sent);

const entriesOf = (sent: SentEntry[] = []): Entry[] =>
  sent.map(({ key, value = '' }) => ({ key, value }));

export function recordOf(sent?: SentEntry[]): Record<string, string> {
  return Object.fromEntries(entriesOf(sent).map(({ key, value }) => [key, value]));
}

export function pointOf({ step, timestamp, value = 0 }: Partial<MlflowMetric>): MetricPoint {
  const time = wholeNumber(timestamp);
  return { step: wholeNumber(step), timestamp: time, value: unclamped(Number(value)) };
}

export function completeRun({ info, data = {}, ...links }: SentRun): MlflowRun {
  const tags = entriesOf(data.tags);
  return {
    ...links,
    info: {
      ...{ user_id: '', status: 'RUNNING', lifecycle_stage: 'active', ...info },
      run_name: info.run_name || (entryValue(tags, MLFLOW_TAGS.name) ?? info.run_id),
      start_time: wholeNumber(info.start_time),
      end_time: wholeNumber(info.end_time) || undefined,
    },
    data: {
      tags,
      params: entriesOf(data.params),
      metrics: data.metrics?.map((metric) => ({ key: metric.key, ...pointOf(metric) })),
    },
  };
}

/** The same as `readRuns` makes of a project's own run. */
export function viewedRun({ info, data, inputs }: MlflowRun): Run {
  const { metrics = [] } = data;
  return {
    run_id: info.run_id,
    experiment_id: info.experiment_id,
    parent_run_id: entryValue(data.tags, MLFLOW_TAGS.parent) ?? null,
    name: info.run_name,
    status: info.status,
    start_time: info.start_time,
    end_time: info.end_time ?? null,
    user: info.user_id,
    lifecycle_stage: info.lifecycle_stage,
    params: recordOf(data.params),
    metrics: Object.fromEntries(metrics.map(({ key, value }) => [key, Number(value)])),
    tags: recordOf(data.tags),
    inputs: tableVersionsOf(inputs?.dataset_inputs),
  };
}
