import { MedallionError } from '../../core/errors.ts';
import type { MetricPoint } from '../../protocol/runs.ts';
import type { Entry, MlflowMetric, MlflowRun } from '../../tracking/entities.ts';
import { checkKey, LONGEST, truncated } from '../../tracking/limits.ts';
import { pointOf } from '../../tracking/remote/answers.ts';
import { fetchHistory } from '../../tracking/remote/reading.ts';
import { inBatches, type Pushing } from './pushing.ts';

/** MLflow's limits for one request. */
const BATCH = { entries: 100, points: 1000 };

type Point = MetricPoint & Omit<MlflowMetric, 'value'>;

/** Medallion's own runs are not held to MLflow's rules for names, and one would spoil a batch. */
function isSendable({ task }: Pushing, key: string): boolean {
  try {
    checkKey('key', key);
    return true;
  } catch (error) {
    if (!(error instanceof MedallionError)) throw error;
    task.warn(`"${key}" was not sent, since MLflow does not allow that name.`);
    return false;
  }
}

/** Sends the params or tags that the server's run lacks, or has another value for. */
export async function sendEntries(
  pushing: Pushing,
  { info, data }: MlflowRun,
  kind: 'params' | 'tags',
  entries: Entry[] = [],
): Promise<void> {
  const there = new Map(data[kind]?.map(({ key, value }) => [key, value]));
  const longest = kind === 'params' ? LONGEST.paramValue : LONGEST.runTagValue;
  const wanted = entries
    .filter(({ key }) => isSendable(pushing, key))
    .map(({ key, value }) => {
      const fitted = truncated(value, longest);
      if (fitted !== value) pushing.task.warn(`"${key}" was cut to ${longest} characters.`);
      return { key, value: fitted };
    })
    .filter(({ key, value }) => there.get(key) !== value);
  for (const batch of inBatches(wanted, BATCH.entries)) {
    await pushing.client.call('POST runs/log-batch', { run_id: info.run_id, [kind]: batch });
  }
}

/** Sends only the points that are not there, since a file store would keep each one twice. */
export async function sendHistory(pushing: Pushing, runId: string, copy: MlflowRun): Promise<void> {
  const { run_id } = copy.info;
  const logged = new Set(copy.data.metrics?.map(({ key }) => key));
  const missing: Point[][] = [];
  for (const [key, points] of pushing.tracking.metricHistory(runId)) {
    if (!isSendable(pushing, key)) continue;
    const there = logged.has(key) ? await fetchHistory(pushing.client, run_id, key) : [];
    const keyed = (each: MetricPoint[]): Point[] => each.map((point) => ({ key, ...point }));
    missing.push(without(keyed(points), keyed(there)));
  }
  await sendPoints(pushing, run_id, missing.flat());
}

export function without(
  points: Point[],
  known: (Partial<MlflowMetric> & { key: string })[],
): Point[] {
  const identity = (point: (typeof known)[number]): string => {
    const { step, timestamp, value } = pointOf(point);
    return [point.key, step, timestamp, value].join();
  };
  const there = new Set(known.map(identity));
  return points.filter((point) => !there.has(identity(point)));
}

export async function sendPoints(
  { client }: Pushing,
  run_id: string,
  points: Point[],
): Promise<void> {
  for (const batch of inBatches(points, BATCH.points)) {
    const metrics = batch.map(({ value, ...point }) => ({
      ...point,
      value: Number.isFinite(value) ? value : String(value),
    }));
    await client.once('POST runs/log-batch', { run_id, metrics }, async () => {
      const last = batch.at(-1);
      // A run's history does not say whether a point has been attached to its model.
      if (!last || last.model_id) return false;
      const history = await fetchHistory(client, run_id, last.key);
      return (
        without(
          [last],
          history.map((point) => ({ ...point, key: last.key })),
        ).length === 0
      );
    });
  }
}
