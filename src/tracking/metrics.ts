import type { MetricPoint } from '../protocol/runs.ts';
import type { StateDatabase } from './database.ts';
import type { MlflowMetric } from './entities.ts';

/** As on MLflow's own server, an infinity goes out as the largest double. */
export const POINT_JSON_FIELDS = `'key', key,
  'value', iif(is_nan, 'NaN', max(min(value, ${Number.MAX_VALUE}), ${-Number.MAX_VALUE})),
  'timestamp', timestamp, 'step', step`;

interface Summary extends MetricPoint {
  isNan: number;
  lowest: number | null;
  highest: number | null;
}

const UPDATE_SUMMARY = `
  INSERT INTO latest_metrics VALUES (@run, @key, @timestamp, @step, @value, @isNan, @lowest, @highest)
  ON CONFLICT DO UPDATE SET
    lowest = coalesce(min(lowest, @lowest), lowest, @lowest),
    highest = coalesce(max(highest, @highest), highest, @highest),
    (timestamp, step, value, is_nan) = (
      SELECT * FROM (SELECT timestamp AS t, step AS s, value AS v, is_nan
                     UNION ALL SELECT @timestamp, @step, @value, @isNan)
      ORDER BY s DESC, t DESC, v DESC LIMIT 1)`;

/** A point that is already there is dropped, so a client may safely send it again. */
export function writeMetrics(database: StateDatabase, run: number, metrics: MlflowMetric[]): void {
  const insert = database.prepare('INSERT OR IGNORE INTO metrics VALUES (?, ?, ?, ?, ?, ?)');
  const summaries = new Map<string, Summary>();
  for (const metric of metrics) {
    const { key, timestamp, step, model_id } = metric;
    const given = Number(metric.value);
    const isNan = Number(Number.isNaN(given));
    const value = isNan ? 0 : unclamped(given);
    insert.run(run, key, timestamp, step, value, isNan);
    if (model_id) {
      database.run(
        'INSERT OR IGNORE INTO logged_model_metrics VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)',
        ...[model_id, run, key, timestamp, step, value, isNan],
        ...[metric.dataset_name ?? '', metric.dataset_digest ?? ''],
      );
    }

    const point = { timestamp, step, value, isNan };
    const summary = summaries.get(key) ?? { ...point, lowest: null, highest: null };
    summaries.set(key, summary);
    if (isLater(point, summary)) Object.assign(summary, point);
    if (!isNan && Number.isFinite(value)) {
      summary.lowest = Math.min(summary.lowest ?? value, value);
      summary.highest = Math.max(summary.highest ?? value, value);
    }
  }
  for (const [key, summary] of summaries) database.run(UPDATE_SUMMARY, { run, key, ...summary });
}

/** A client that sends back a point it has read must not add a second one. */
export const unclamped = (value: number): number =>
  Math.abs(value) === Number.MAX_VALUE ? value * Infinity : value;

/** As in MLflow, the latest point is the greatest by step, then time, then value. */
const isLater = (a: MetricPoint, b: MetricPoint): boolean =>
  (a.step - b.step || a.timestamp - b.timestamp || a.value - b.value) > 0;

/** One metric's points from a time on, oldest first. */
export function pointsSince(
  database: StateDatabase,
  run: number,
  key: string,
  since: number,
): MetricPoint[] {
  const [points = []] = database.documents<[number, number, number | null][]>(
    `SELECT json_group_array(json_array(step, timestamp, iif(is_nan, NULL, value)))
     FROM metrics WHERE run = ? AND key = ? AND timestamp >= ?`,
    ...[run, key, since],
  );
  return points
    .map(([step, timestamp, value]) => ({ step, timestamp, value: value ?? NaN }))
    .sort((a, b) => a.timestamp - b.timestamp);
}

/** One metric's points, in the order of their steps. */
export function metricPoints(database: StateDatabase, run: number, key: string): MetricPoint[] {
  return pointsSince(database, run, key, -Infinity).sort((a, b) => a.step - b.step);
}
